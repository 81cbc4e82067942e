from libcpp.vector cimport vector

from pbo.core.row cimport PBRow
from pbo.kernel.bounds cimport IntegerTrail, LinearRow


cdef PBRow cycle_sum(IntegerTrail bounds, vector[int]& sides, vector[LinearRow*]& rows)
