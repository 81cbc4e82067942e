# The memory layout of a stored constraint, `sum(coefficient * literal) >= degree`.
# One allocation holds:   [Weights]  Constraint  literals  [coefficients  [watched flags]]
# A clause has the header and literals only. Coefficients are sorted, largest first.
# Literal 2v is variable v, and literal 2v + 1 its negation.


cdef enum Kind:
    CLAUSE  # two watched literals
    CARDINALITY  # degree + 1 watched literals
    COUNTER  # every literal counted in the slack
    WATCHED  # watched literals whose sum covers the degree and the largest coefficient
    BIGINT  # Python-int coefficients, kept in bigint.pxi
    UNEXPLAINED  # stands for a clause that explanation.pxi has yet to make

cdef enum Tier:
    PERMANENT
    LEARNED
    TRANSIENT  # an LP certificate: dense, and useful only near its node
    COMPANION  # learned beside a clause, which outlasts it
    NUM_TIERS
    EXPLANATION  # of a bound; in no database

cdef struct Constraint:
    int size
    # With coefficients: the literals before it have values. Without: where the last scan stopped.
    int cursor
    float activity
    int cut_level  # of a cut whose node is still on the trail, else 0
    int16_t glue  # decision levels among its false literals (LBD)
    int8_t used  # clean-ups that it outlasts for its last use in a conflict
    int8_t vivified
    int8_t kind
    int8_t tier
    int8_t locked  # is a reason; valid during clean-up only
    int8_t removed

cdef struct Weights:
    int64_t degree
    int64_t* coefs  # NULL in a cardinality constraint
    int tally  # its place in the propagator's margins
    int scan  # the literals before it are watched or false, ...
    int64_t backtracks  # ... as long as the propagator's count of backtracks is this


cdef inline int* literals(Constraint* constraint) noexcept:
    return <int*>(constraint + 1)


cdef inline Weights* weights(Constraint* constraint) noexcept:
    return <Weights*>constraint - 1


cdef inline int8_t* watched_flags(Constraint* constraint) noexcept:
    return <int8_t*>(weights(constraint).coefs + constraint.size)


cdef inline bint has_tally(Constraint* constraint) noexcept:
    return constraint.kind == COUNTER or constraint.kind == WATCHED


cdef inline int64_t degree_of(Constraint* constraint) noexcept:
    return 1 if constraint.kind == CLAUSE else weights(constraint).degree


cdef inline int64_t* coefs_of(Constraint* constraint) noexcept:
    """NULL where every coefficient is 1."""
    return <int64_t*>NULL if constraint.kind == CLAUSE else weights(constraint).coefs
