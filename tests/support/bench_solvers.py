"""Stand-in solvers for the benchmark runner: one that enumerates, and some that misbehave."""

import os
import time
from itertools import product

import numpy as np

from pbo.bench.solver import Claim, Refused


def feasible_points(model):
    points = (np.array(bits, np.int64) for bits in product((0, 1), repeat=len(model.names)))
    return [point for point in points if not model.evaluate(point)[1]]


def load(model, time_limit, options):
    def solve():
        print("a solver's own output")
        points = sorted(feasible_points(model), key=model.objective.value, reverse=model.maximise)
        match options.get("fault"):
            case "worst":
                return Claim(True, points[-1])
            case "zeros":
                return Claim(True, np.zeros(len(model.names), np.int64))
            case "hang":
                time.sleep(60)
            case "crash":
                os._exit(7)
        return Claim(True, points[0] if points else None, statistics={"pid": os.getpid()})

    if options.get("fault") == "refuse":
        raise Refused("too large")
    return solve
