cimport cython
from libc.math cimport frexp, ldexp, llround, sqrt
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from pbo.core.row cimport PBRow

include "integrality.pxd"
include "multipliers.pxd"
include "row.pxd"
