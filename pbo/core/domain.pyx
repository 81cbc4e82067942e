"""A lower and an upper bound for each variable: a program's, a root's or a node's."""

cimport cython

import numpy as np


cdef object _copied(bounds):
    """Zeros take no memory until they are written."""
    if len(bounds) > 100_000 and not np.any(bounds):
        return np.zeros(len(bounds), np.int64)
    return np.array(bounds, np.int64)


@cython.final
cdef class Domain:
    """No bound is negative, and no lower one is above its upper one. A real variable that is free
    has an upper bound of 2 or more, so that it is never taken for a binary one."""

    def __init__(self, lower, upper, real=None):
        """Copies the bounds, and shares the mask."""
        cdef const uint8_t[::1] reals
        if real is not None and real.any():
            self.real, reals = real, real.view(np.uint8)
            self.reals = &reals[0]
        self.lower, self.upper = _copied(lower), _copied(upper)
        cdef int64_t[::1] low = self.lower, high = self.upper
        if low.shape[0] != high.shape[0]:
            raise ValueError("a domain has as many lower bounds as upper ones")
        self.low, self.high, self.size = &low[0], &high[0], low.shape[0]

    @staticmethod
    def up_to(upper, real=None):
        return Domain(np.zeros(len(upper), np.int64), upper, real)

    @staticmethod
    def binary(int size):
        return Domain.up_to(np.ones(size, np.int64))

    def __len__(self):
        return self.size

    def __reduce__(self):
        return Domain, (self.lower, self.upper, self.real)

    def copy(self):
        return Domain(self.lower, self.upper, self.real)

    @property
    def free(self):
        return self.lower < self.upper

    @property
    def whole(self):
        """A mask of the variables that are not real."""
        return np.ones(self.size, np.bool_) if self.real is None else ~self.real

    @property
    def largest(self):
        return int(self.upper.max(initial=0))

    def values(self):
        """The value of each fixed variable, and FREE for the others."""
        return np.where(self.free, -1, self.lower)

    def clip(self, point):
        return np.minimum(np.maximum(point, self.lower), self.upper)

    def fixing(self, values):
        """With the variables fixed that have a value, or as near to it as the bounds allow."""
        given, near = values >= 0, self.clip(values)
        lower, upper = np.where(given, near, self.lower), np.where(given, near, self.upper)
        return Domain(lower, upper, self.real)

    def within(self, Domain other):
        """The intersection. Where that is empty, a variable is fixed at its nearest bound."""
        return Domain(self.clip(other.lower), self.clip(other.upper), self.real)
