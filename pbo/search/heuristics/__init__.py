"""The primal heuristics, one a file."""

from importlib import import_module

from pbo.search.heuristics.heuristic import Heuristic

#: The module and class of each. Where two are equally due, the earlier runs.
HEURISTICS = [
    ("greedy", "Greedy"),
    ("local_search", "LocalSearch"),
    ("completion", "Completion"),
    ("feasibility_jump", "FeasibilityJump"),
    ("dispatching", "Dispatching"),
    ("first_order_dive", "FirstOrderDive"),
    ("neighbourhoods.rins", "Rins"),
    ("neighbourhoods.mutation", "Mutation"),
    ("neighbourhoods.region", "Region"),
    ("neighbourhoods.crossover", "Crossover"),
    ("at_bound", "AtBound"),
]
CLASSES: list[type[Heuristic]] = [
    getattr(import_module(f"{__name__}.{module}"), name) for module, name in HEURISTICS
]
