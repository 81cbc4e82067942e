"""The compiled reductions."""

cimport cython
from libcpp.algorithm cimport find, sort
from libcpp.utility cimport pair
from libcpp.unordered_map cimport unordered_map

from pbo.core.domain cimport Domain, is_binary, is_real, width
from pbo.core.row cimport PBRow, ceil_div, magnitude
from pbo.cuts.separators cimport ConflictGraph, clique_row
from pbo.kernel.solver cimport OPEN, Solver

import numpy as np

from pbo.core.pace import paced, poll
from pbo.core.row import at_least, bound_row
from pbo.kernel.solver import bound_implication, implication, prove_failure
from pbo.proof.cuts.cliques import CliqueProof
from pbo.proof.presolve.dual import Domination
from pbo.proof.presolve.probing import prove_common, refute_equivalence

include "clique_merging.pxi"
include "connectivity.pxi"
include "halves.pxi"
include "probing.pxi"
include "dominated_columns.pxi"
include "dominated_rows.pxi"
include "refinement.pxi"
include "resolution.pxi"
