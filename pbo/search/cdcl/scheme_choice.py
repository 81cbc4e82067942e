"""`--learning auto`: a decision tree over a problem's structure names the learning scheme."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TypedDict
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from pbo.core.problem import Integers, Problem

#: Written by benchmarks/learning.py.
TREE_FILE = Path(__file__).with_name("scheme_tree.json")
VERSION = 1
#: Rows with integers explain themselves by clauses. Past this share, cutting planes do not pay.
_MOSTLY_CLAUSES = 0.25


class Split(TypedDict):
    feature: str
    at_most: float
    then: "Tree"
    otherwise: "Tree"


#: A leaf is the name of a scheme.
Tree = str | Split

_chosen: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()


def choose_scheme(problem: Problem) -> str:
    # Each neighbourhood of a search asks again.
    if problem not in _chosen:
        tree = "clause" if _integer_share(problem) > _MOSTLY_CLAUSES else stored_tree()
        _chosen[problem] = tree if isinstance(tree, str) else classify(tree, features(problem))
    return _chosen[problem]


def _integer_share(problem: Problem) -> float:
    """Of the rows that have an integer variable."""
    if problem.domain.largest <= 1:
        return 0
    counts = np.cumsum(np.append(0, problem.domain.upper[problem.rows.cols] > 1))
    return np.count_nonzero(np.diff(counts[problem.rows.starts])) / max(1, len(problem.rows))


@cache
def stored_tree() -> Tree:
    stored = json.loads(TREE_FILE.read_text("ascii"))
    if stored["version"] != VERSION:
        raise ValueError(f"{TREE_FILE} is not a tree of version {VERSION}")
    tree: Tree = stored["tree"]
    return tree


def classify(tree: Tree, values: Mapping[str, float]) -> str:
    while not isinstance(tree, str):
        tree = tree["then"] if values[tree["feature"]] <= tree["at_most"] else tree["otherwise"]
    return tree


def features(problem: Problem) -> dict[str, float]:
    """Santos's counts as ratios, which describe a family and not a size, and the objective's
    density. An equation counts as its `>=` half."""
    rows = problem.rows
    lengths = np.diff(rows.starts)
    used = lengths > 0
    starts, lengths, coefs = rows.starts[:-1][used], lengths[used], _floats(rows.coefs)
    degree = _floats(rows.rhs)[used] - np.add.reduceat(np.minimum(coefs, 0), starts)
    sizes = np.abs(coefs)
    smallest, largest = np.minimum.reduceat(sizes, starts), np.maximum.reduceat(sizes, starts)
    clause = smallest >= degree
    cardinality = ~clause & (smallest == largest)
    # In a general row this is an estimate: it takes each watched coefficient to be the mean.
    watched = np.ceil((degree + largest) * lengths / np.add.reduceat(sizes, starts))
    watched = np.minimum(np.where(clause, 2, watched), lengths)
    num_rows, num_vars = max(len(starts), 1), max(problem.num_vars, 1)
    costs = 0 if problem.costs is None else np.count_nonzero(problem.costs)
    return {
        "clause_share": float(clause.sum() / num_rows),
        "cardinality_share": float(cardinality.sum() / num_rows),
        "general_share": float((~clause & ~cardinality).sum() / num_rows),
        "rows_per_variable": len(starts) / num_vars,
        "literals_per_row": len(coefs) / num_rows,
        "watched_share": float(watched.sum() / max(len(coefs), 1)),
        "objective_share": float(costs / num_vars),
    }


def _floats(numbers: Integers) -> NDArray[np.float64]:
    if numbers.dtype == object:
        numbers = np.clip(numbers, -1e200, 1e200)
    return numbers.astype(np.float64)
