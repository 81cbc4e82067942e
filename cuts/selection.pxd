# What a cut's merit depends on.
cdef struct Shape:
    int terms
    int helping  # those that are not at the bound that is best for the cut
    double squares  # of their coefficients, in the node's units


cdef double efficacy(PBRow cut, const double* point) except? -1
