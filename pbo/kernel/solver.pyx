"""The kernel. Its files are compiled as one module, so that they call each other directly."""

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdlib cimport calloc, free, llabs
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element, sort, stable_sort
from libcpp.unordered_set cimport unordered_set

from pbo.core.domain cimport is_real
from pbo.core.row cimport (
    bit_length, ceil_div, floor_div, gcd, magnitude, push_literal, to_int, to_int128,
)
from pbo.proof.log cimport (
    Subproof, by_propagation, fix, implied, is_proven, logged_literal, simplified, tighten, unit,
    unit as unit_step,
)

from collections import Counter

import numpy as np

from pbo.core.pace import paced, poll
from pbo.core.row import at_least, bound_row, over_literals
from pbo.kernel.integer.carries import word_rows
from pbo.kernel.learning import SCHEMES
from pbo.kernel.status import SearchStatus, UnsoundError
from pbo.proof.cases import by_cases
from pbo.proof.log import by_propagation, define

include "boolean/trail.pxi"
include "integer/bounds.pxi"
include "learning/terms.pxi"
include "boolean/bigint.pxi"
include "boolean/order.pxi"
include "integer/sums.pxi"
include "learning/accumulator.pxi"
include "proof/reasons.pxi"
include "integer/linear.pxi"
include "integer/cycles.pxi"
include "integer/planes.pxi"
include "learning/backjumps.pxi"
include "proof/chain.pxi"
include "boolean/propagator.pxi"
include "integer/explanation.pxi"
include "boolean/attachment.pxi"
include "boolean/arena.pxi"
include "boolean/database.pxi"
include "boolean/loader.pxi"
include "integer/recycling.pxi"
include "learning/scheme.pxi"
include "boolean/cleanup.pxi"
include "learning/clause.pxi"
include "learning/cutting_planes.pxi"
include "learning/division.pxi"
include "learning/hybrid.pxi"
include "learning/saturation.pxi"
include "boolean/restarts.pxi"
include "search.pxi"
include "learning/decisions.pxi"
include "learning/inprocessing.pxi"
include "learning/cardinality.pxi"
include "learning/false_only.pxi"
include "learning/mir.pxi"
include "proof/implications.pxi"
