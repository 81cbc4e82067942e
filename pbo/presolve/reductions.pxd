from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from pbo.core.matrix cimport Matrix, RowView

include "halves.pxd"
