"""What runs for each column or non-zero around an LP solve."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, ilogb, log2, sqrt
from libc.stdint cimport int8_t, uint32_t, uint8_t
from libcpp.algorithm cimport nth_element, sort
from libcpp.utility cimport pair

from pbo.core.combination cimport PYTHON, Combination, entry
from pbo.core.domain cimport Domain, int128, is_fixed, width, is_real, width as span
from pbo.core.matrix cimport Matrix
from pbo.core.row cimport bit_length, magnitude, scaled_float, to_int128

import numpy as np

from pbo.core.pace import expired, paced, poll

include "row.pxi"
include "first_order.pxi"
include "integrality.pxi"
include "runner.pxi"
include "view.pxi"
include "certificate.pxi"
