from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uint8_t
from libcpp.vector cimport vector

from pbo.model.numbers.readings cimport Origin

include "shared/row_store.pxd"
include "shared/names.pxd"
include "shared/scanner.pxd"
include "shared/mip_scanner.pxd"
include "lp/tokens.pxd"
include "mps/fields.pxd"
