"""Branching by activity (VSIDS), with saved and target phases."""

cimport cython

from pbo.kernel.trail cimport OPEN

cdef double DECAY = 0.95


@cython.final
cdef class VariableOrder:
    def __init__(self, Trail trail):
        self.trail = trail
        self.increment = 1

    cdef int grow(self, int num_vars) except -1:
        cdef int var, known = self.activity.size()
        self.activity.resize(num_vars)
        self.place.resize(num_vars)
        self.bumped.resize(num_vars, -1)
        self.phase.resize(num_vars)
        self.target.resize(num_vars, -1)
        for var in range(known, num_vars):
            _insert(self, var)
        return 0

    cdef void boost(self, int var, double weight) noexcept:
        """Raises the activity, as that many conflicts would."""
        self.activity[var] += weight * self.increment
        if self.place[var] >= 0:
            _sift_up(self, var, self.place[var])

    cdef void decay(self) noexcept:
        """Ends a conflict."""
        cdef size_t var
        self.conflict += 1
        self.increment /= DECAY
        if self.increment > 1e150:
            self.increment *= 1e-150
            for var in range(self.activity.size()):
                self.activity[var] *= 1e-150

    cdef int release(self, int size) except -1:
        """Takes back the variables that are about to leave the trail, and saves their phases."""
        cdef int position, lit
        for position in range(size, self.trail.size):
            lit = self.trail.lits[position]
            self.phase[lit >> 1] = not lit & 1
            if self.place[lit >> 1] < 0:
                _insert(self, lit >> 1)
        return 0

    cdef int pick(self) noexcept:
        """The next decision, or -1 if every variable has a value."""
        cdef int var, last
        if self.trail.size == self.trail.num_vars:
            return -1
        while True:
            var = self.heap[0]
            if self.trail.value[2 * var] == OPEN:
                return 2 * var + 1 - (self.phase[var] if self.target[var] < 0 else self.target[var])
            self.place[var] = -1
            last = self.heap.back()
            self.heap.pop_back()
            _sift_down(self, last)


cdef inline int _insert(VariableOrder self, int var) except -1:
    self.heap.push_back(var)
    _sift_up(self, var, self.heap.size() - 1)
    return 0


cdef inline void _sift_up(VariableOrder self, int var, int hole) noexcept:
    cdef int* heap = self.heap.data()
    cdef double* activity = self.activity.data()
    while hole and activity[heap[(hole - 1) >> 1]] < activity[var]:
        heap[hole] = heap[(hole - 1) >> 1]
        self.place[heap[hole]] = hole
        hole = (hole - 1) >> 1
    heap[hole] = var
    self.place[var] = hole


cdef inline void _sift_down(VariableOrder self, int var) noexcept:
    cdef int* heap = self.heap.data()
    cdef double* activity = self.activity.data()
    cdef int hole = 0, child = 1, size = self.heap.size()
    while child < size:
        if child + 1 < size and activity[heap[child + 1]] > activity[heap[child]]:
            child += 1
        if activity[heap[child]] <= activity[var]:
            break
        heap[hole] = heap[child]
        self.place[heap[hole]] = hole
        hole = child
        child = 2 * hole + 1
    heap[hole] = var
    self.place[var] = hole
