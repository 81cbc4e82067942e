"""The compiled parts of the heuristics."""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor, sqrt
from libc.stdint cimport int64_t, int8_t, uint64_t
from libcpp.algorithm cimport make_heap, pop_heap, push_heap, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from pbo.core.domain cimport Domain, is_fixed, width
from pbo.core.matrix cimport Matrix, RowView
from pbo.core.rng cimport below, seeded
from pbo.core.row cimport PBRow, scaled_float
from pbo.lp.numerics cimport LpRow

import numpy as np

from pbo.core.pace import paced, poll

include "construction.pxi"
include "jump_search.pxi"
include "nearby.pxi"
include "row_weighting.pxi"
