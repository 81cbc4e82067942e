from libc.stdint cimport int16_t, int64_t, int8_t, uint32_t
from libcpp.deque cimport deque
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from pbo.core.combination cimport Combination
from pbo.core.domain cimport Domain, int128
from pbo.core.row cimport Int, PBRow
from pbo.proof.log cimport Derivation, Log, Space, Step

include "boolean/constraint.pxd"
include "boolean/trail.pxd"
include "integer/bounds.pxd"
include "learning/terms.pxd"
include "boolean/bigint.pxd"
include "boolean/order.pxd"
include "integer/sums.pxd"
include "learning/accumulator.pxd"
include "proof/reasons.pxd"
include "integer/linear.pxd"
include "learning/backjumps.pxd"
include "proof/chain.pxd"
include "boolean/propagator.pxd"
include "integer/explanation.pxd"
include "boolean/attachment.pxd"
include "boolean/arena.pxd"
include "boolean/database.pxd"
include "boolean/loader.pxd"
include "integer/recycling.pxd"
include "learning/scheme.pxd"
include "boolean/cleanup.pxd"
include "learning/clause.pxd"
include "learning/cutting_planes.pxd"
include "learning/division.pxd"
include "integer/planes.pxd"
include "boolean/restarts.pxd"
include "search.pxd"
