"""The compiled cut families, and what they share."""

cimport cython
from libc.math cimport INFINITY, fabs, floor, ldexp, llround, log2, sqrt
from libcpp.algorithm cimport find, sort, unique, upper_bound
from libcpp.queue cimport priority_queue
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair

from pbo.core.combination cimport PYTHON, WORD, Width, add_term, entry
from pbo.core.domain cimport int128, is_binary, is_false, is_fixed, is_real, width
from pbo.core.rng cimport below, seeded
from pbo.core.row cimport (
    Int, Sum, bit_length, ceil_div, coefficient, floor_div, magnitude, push_literal,
    scaled_float, to_int, to_int128,
)
from pbo.lp.numerics cimport LpRow, fraction, integer_multiplier, is_fractional, length
from pbo.proof.log cimport simplified

from functools import partial
from pbo.core.row cimport gcd as word_gcd
from math import gcd, lcm

import numpy as np

from pbo.core.pace import paced
from pbo.proof.cuts.cliques import CliqueProof, LocalClique
from pbo.proof.cuts.path import PathProof
from pbo.proof.log import RoundingProof, prove_cover

include "conflict_graph.pxi"
include "node.pxi"
include "odd_cycles.pxi"
include "selection.pxi"
include "clique.pxi"
include "cover.pxi"
include "implied_bound.pxi"
include "rounding.pxi"
include "gomory.pxi"
include "substituted.pxi"
include "zero_half.pxi"
include "flow_cover.pxi"
include "mir.pxi"
include "path.pxi"
