cdef struct Watch:
    Constraint* constraint
    int blocker  # in a clause, another literal: while it is true there is nothing to do
    int index  # of the watched literal; -1 in a clause

cdef struct Count:
    int64_t coef
    int tally
    int index  # of the literal in its constraint

# What to visit when one literal becomes false.
cdef struct Watchers:
    vector[Watch] binaries
    vector[Watch] clauses  # and cardinality constraints
    vector[Count] counts

# A move of a constraint's cursor, to be undone with its level.
cdef struct Advance:
    Constraint* constraint
    int level
    int cursor  # before the move

# A constraint that was attached below the root, and may imply literals at earlier levels too.
cdef struct Late:
    Constraint* constraint
    int level  # the earliest at which it was examined


cdef class Propagator:
    cdef Trail trail
    cdef Big big
    cdef KernelProof proof  # None unless one is written
    cdef LinearPropagator linear  # None if every variable is binary
    cdef vector[Watchers] watchers  # by literal
    cdef int head  # the watchers have seen the trail up to here
    cdef bint depth_first
    cdef vector[int] waiting  # depth first: literals before `head` that are still to be visited

    # A constraint with coefficients has a tally. Its margin is its slack over the watched literals,
    # as far as propagation has come, less the coefficient at its cursor. While that is not negative
    # the constraint implies nothing new, so most visits touch this small array and nothing else.
    cdef vector[int64_t] margins
    cdef vector[Constraint*] tallied
    cdef vector[int] free_tallies
    cdef vector[Advance] advances  # by level
    cdef int64_t backtracks

    cdef vector[Constraint*] pending  # to be examined in full
    cdef vector[Late] late  # by level
    cdef Constraint* conflict
    cdef int64_t work  # counts memory accesses, roughly: the search's clock
    cdef int64_t propagations

    cdef int propagate(self) except -1
    cdef int backtrack(self, int level) except -1


cdef int watch_term(Propagator self, Constraint* constraint, int k) except -1
cdef bint watch_more(Propagator self, Constraint* constraint) except -1
