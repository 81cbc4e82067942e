from libc.stdint cimport int64_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from pbo.core.combination cimport Combination
from pbo.core.domain cimport Domain
from pbo.core.row cimport PBRow

include "text.pxd"
include "steps.pxd"
include "rules.pxd"
include "implication.pxd"
include "space.pxd"
