"""Numbers that may have been rounded, and what they stand for."""

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, floor, fma, log10, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from pbo.core.row cimport as_word

import math
from collections import namedtuple
from fractions import Fraction
from functools import lru_cache

import numpy as np

from pbo.core.decimals import Number, exact, is_decimal, parse, ratio, to_float
from pbo.core.problem import Rows, integers

include "rounded.pxi"
include "floats.pxi"
include "meant_rows.pxi"
