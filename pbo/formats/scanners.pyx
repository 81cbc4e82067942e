"""The compiled readers of all formats."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy, strncmp

from pbo.core.row cimport as_word, gcd, magnitude
from pbo.model.numbers.readings cimport ROUNDED_TEXT, TEXT, Precision, examine, with_readings

import math
import re

import numpy as np

from pbo.core.decimals import NUMBER, parse, ratio
from pbo.core.problem import WORD, Rows
from pbo.errors import InputError, UnsupportedOpb, quoted
from pbo.formats.lp.words import KEYWORD, OPENINGS, misspelt_section, no_section, refusal
from pbo.formats.shared.ambiguity import check_twins, check_unused, name_or_difference
from pbo.formats.shared.dialects import ROUNDING
from pbo.formats.shared.pasted import plain
from pbo.model.columns import StatedColumns, side_of, with_columns
from pbo.model.flat import RELATIONS, FlatModel, Objective
from pbo.model.numbers.readings import Rounded, Rounding, meant, written
from pbo.model.sets import OrderedSet
from pbo.system.loading import last_line

include "shared/row_store.pxi"
include "shared/names.pxi"
include "shared/scanner.pxi"
include "dimacs/scanner.pxi"
include "opb/scanner.pxi"
include "shared/mip_scanner.pxi"
include "lp/tokens.pxi"
include "mps/fields.pxi"
include "lp/scanner.pxi"
include "mps/scanner.pxi"
