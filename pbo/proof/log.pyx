"""The compiled parts of proof logging."""

cimport cython
from libcpp.algorithm cimport sort

from pbo.core.combination cimport entry
from pbo.core.domain cimport int128, is_fixed
from pbo.core.row cimport as_word, magnitude, to_int, to_int128

import numpy as np

from pbo.core.decimals import show
from pbo.core.pace import poll
from pbo.core.row import at_least, bound_row

include "steps.pxi"
include "rules.pxi"
include "implication.pxi"
include "space.pxi"
include "cuts/knapsack.pxi"
include "cuts/rounding.pxi"
