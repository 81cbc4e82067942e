"""Which values of an LP point count as fractional."""


def fractional(const double[::1] point):
    """A mask over the variables."""
    mask = np.empty(point.shape[0], np.bool_)
    cdef uint8_t[::1] flags = mask.view(np.uint8)
    cdef Py_ssize_t var
    for var in range(point.shape[0]):
        flags[var] = is_fractional(point[var])
    return mask
