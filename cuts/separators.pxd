from libc.stdint cimport int64_t, int8_t, uint64_t, uint8_t
from libcpp.vector cimport vector

from pbo.core.combination cimport Combination
from pbo.core.domain cimport Domain
from pbo.core.row cimport PBRow
from pbo.proof.log cimport Space

include "bits.pxd"
include "conflict_graph.pxd"
include "node.pxd"
include "selection.pxd"
include "rounding.pxd"
include "substituted.pxd"
