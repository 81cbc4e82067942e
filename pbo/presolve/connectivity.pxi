"""The connected components of a program's variables and rows, by union-find."""


def component_labels(int num_vars, list rows):
    """The least variable of each variable's component, and of each row's. No row is empty."""
    cdef int[::1] parents = np.arange(num_vars, dtype=np.int32)
    cdef int[::1] of_rows = np.empty(len(rows), np.int32)
    cdef PBRow row
    cdef int i, var, root, other
    for row in paced(rows):
        root = _find(&parents[0], row.cols.at(0))
        for var in row.cols:
            other = _find(&parents[0], var)
            parents[max(root, other)] = min(root, other)
            root = min(root, other)
    for var in range(num_vars):
        parents[var] = parents[parents[var]]
    for i, row in enumerate(rows):
        of_rows[i] = parents[row.cols[0]]
    return np.asarray(parents), np.asarray(of_rows)


cdef inline int _find(int* parents, int var) noexcept:
    while parents[var] != var:
        parents[var] = parents[parents[var]]
        var = parents[var]
    return var
