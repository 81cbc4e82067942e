cpdef Step added(Log log, terms, PBRow row=*)
cpdef Step implied(Log log, terms, PBRow target, divisor=*, bint saturating=*)
cpdef int fix(Log log, list literals, list hints) except -1
cpdef int tighten(Log log, Step step, list bounds) except -1
