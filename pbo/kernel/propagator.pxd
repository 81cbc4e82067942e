from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from pbo.kernel.constraint cimport Constraint
from pbo.kernel.trail cimport Trail
from pbo.kernel.wide cimport Wide

cdef struct Watch:
    Constraint* constraint
    int blocker  # in a clause, another literal: while it is true there is nothing to do
    int index  # of the watched literal; -1 in a clause

cdef struct Count:
    Constraint* constraint
    int64_t coef

# What to visit when one literal becomes false.
cdef struct Watchers:
    vector[Watch] binaries
    vector[Watch] clauses  # and cardinality constraints
    vector[Count] counters
    vector[Watch] sums

# A constraint that was attached below the root, and may imply literals at earlier levels too.
cdef struct Late:
    Constraint* constraint
    int level  # the earliest at which it was examined


cdef class Propagator:
    cdef Trail trail
    cdef Wide wide
    cdef vector[Watchers] watchers  # by literal
    cdef int head  # the watchers have seen the trail up to here
    cdef vector[Constraint*] pending  # to be examined in full
    cdef vector[Late] late  # by level
    cdef Constraint* conflict
    cdef int64_t work  # counts memory accesses, roughly: the search's clock
    cdef int64_t propagations

    cdef int attach(self, Constraint* constraint) except -1
    cdef int sweep(self, vector[Constraint*]& removed) except -1
    cdef int propagate(self) except -1
    cdef int backtrack(self, int level) except -1
