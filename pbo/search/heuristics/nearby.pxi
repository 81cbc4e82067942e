"""Sets of variables that are near each other, in steps along rows."""


def region(Matrix matrix, const unsigned char[::1] allowed, size_t size, uint64_t seed):
    """That many of the allowed variables, of which there must be enough, by a breadth-first walk
    that takes a random few from each long row."""
    cdef size_t head = 0
    cdef vector[int] found, fresh
    cdef vector[char] seen = vector[char](matrix.num_vars)
    cdef vector[char] walked = vector[char](matrix.views.size())
    cdef RowView view
    cdef int64_t k
    cdef int var, j
    cdef uint64_t state = seeded(seed)
    while found.size() < size:
        if head == found.size():
            var = below(&state, matrix.num_vars)
            while seen[var] or not allowed[var]:
                var = (var + 1) % matrix.num_vars
            seen[var] = True
            found.push_back(var)
        head += 1
        for k in range(matrix.starts[found[head - 1]], matrix.starts[found[head - 1] + 1]):
            if walked[matrix.indices[k]]:
                continue
            view, walked[matrix.indices[k]] = matrix.views[matrix.indices[k]], True
            fresh.clear()
            for j in range(view.size):
                if allowed[view.cols[j]]:
                    fresh.push_back(view.cols[j])
            for var in fresh:
                if not seen[var] and below(&state, fresh.size()) < (10 + size // 20) << view.equal:
                    seen[var] = True
                    found.push_back(var)
    found.resize(size)
    return found
