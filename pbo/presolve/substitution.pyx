"""Puts constants and equivalent literals in for variables, and numbers the rest afresh."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from math import gcd

import numpy as np

from pbo.core.row cimport Int, PBRow, coefficient

from pbo.core.pace import paced
from pbo.core.program import Embedding, Program, free_values


def substitute(program, values, representatives=None):
    """The program with `values` put in, and variable v replaced by literal `representatives[v]`.

    A representative stands for itself, and has a value if any variable of its class does.
    Returns the reduced program and its embedding.
    """
    own = 2 * np.arange(program.num_vars, dtype=np.int32)
    if representatives is None:
        representatives = own
    kept = (values < 0) & (representatives == own)
    image = np.where(kept, 2 * np.cumsum(kept) - 2, values.astype(np.int32) - 2)
    image = (image[representatives >> 1] ^ (representatives & 1)).astype(np.int32)
    num_vars = int(kept.sum())
    rows = substitute_rows(program.rows, image, num_vars)

    cdef vector[int] place = vector[int](num_vars, -1)
    cdef PBRow costs = _substituted[object](program.objective, image, place, 0)
    scale = gcd(*costs.coefficients) or 1
    objective = PBRow(costs.variables, [cost // scale for cost in costs.coefficients], 0)
    return Program(num_vars, rows, objective), Embedding(image, num_vars, scale, -costs.rhs)


def substitute_rows(list rows, const int[::1] image, int num_vars):
    """The rows in the variables of an image, simplified; those that always hold are left out."""
    cdef vector[int] place = vector[int](num_vars, -1)
    cdef list result = []
    cdef PBRow row
    cdef const signed char[::1] free = free_values(num_vars)
    for row in paced(rows):
        if row.big is None:
            row = _substituted[int64_t](row, image, place, row.word_rhs).simplified(free)
        else:
            row = _substituted[object](row, image, place, row.rhs).simplified(free)
        if row is not None:
            result.append(row)
    return result


cdef PBRow _substituted(PBRow row, const int[::1] image, vector[int]& place, Int rhs):
    """`place` is all -1 before and after."""
    cdef PBRow result = PBRow.__new__(PBRow)
    cdef vector[int] cols
    cdef vector[int64_t] words
    cdef list numbers = []
    cdef Int coef
    cdef size_t k
    cdef int lit
    for k in range(row.cols.size()):
        lit = image[row.cols[k]]
        coef = coefficient(row, k, rhs)
        if lit & 1:
            rhs -= coef
            coef = -coef
        if lit < 0:
            continue
        if place[lit >> 1] < 0:
            place[lit >> 1] = cols.size()
            cols.push_back(lit >> 1)
            if Int is int64_t:
                words.push_back(0)
            else:
                numbers.append(0)
        if Int is int64_t:
            words[place[lit >> 1]] += coef
        else:
            numbers[place[lit >> 1]] += coef
    for k in range(cols.size()):
        place[cols[k]] = -1
        if Int is object:
            result.push(cols[k], numbers[k])
        elif words[k]:
            result.cols.push_back(cols[k])
            result.coefs.push_back(words[k])
    result.family = row.family
    return result.seal(rhs, row.equal)
