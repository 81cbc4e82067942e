"""Below 10^20 a bound is a bound, in answers, checks and conversions."""

import itertools
import random
from pathlib import Path

import pytest

import pbo

EDGES = [10**18, 2**62, 2**63 - 1, 10**19, 10**20 - 3]


@pytest.mark.parametrize("seed", range(60))
def test_against_enumeration(seed):
    """Each cost drives its variable to within 2 of a far bound, where small rows tie them."""
    rng, model = random.Random(seed), pbo.Model()
    ends = [rng.choice([-1, 1]) * rng.choice(EDGES) for _ in range(3)]
    xs, costs = [], [rng.randint(1, 3) * (1 if end > 0 else -1) for end in ends]
    for k, end in enumerate(ends):
        other = rng.choice([None, 0, -end, end - (2 if end > 0 else -2)])
        xs.append(model.integer(f"x{k}", *((other, end) if end > 0 else (end, other))))
    weights, need = [rng.randint(1, 3) for _ in xs], rng.randint(0, 2)
    backs = [abs(end) - x * (1 if end > 0 else -1) for end, x in zip(ends, xs, strict=True)]
    model.add(sum(w * back for w, back in zip(weights, backs, strict=True)) >= need)
    model.maximise(sum(c * x for c, x in zip(costs, xs, strict=True)))
    loss = min(
        sum(abs(c) * step for c, step in zip(costs, steps, strict=True))
        for steps in itertools.product(range(3), repeat=3)
        if sum(w * step for w, step in zip(weights, steps, strict=True)) >= need
    )
    result = pbo.solve(model, time_limit=20)
    best = sum(c * end for c, end in zip(costs, ends, strict=True)) - loss
    assert (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize("kind", ["Generals\n x\n", ""], ids=["integer", "continuous"])
def test_checks_and_conversions(kind, cli):
    Path("far.lp").write_text(f"Maximize\n x\nSubject To\nBounds\n x <= 1e19\n{kind}End\n")
    Path("far.sol").write_text("x 2e19\n")
    assert cli("check", "far.lp", "far.sol")[1].startswith("broken: bounds of x")
    for name in "out.lp", "out.mps", "out.opb":
        cli("convert", "far.lp", name)
        assert pbo.solve(pbo.read(name)).objective == 10**19


def test_from_1e20_on_a_bound_or_a_right_side_is_none():
    assert pbo.milp([-1], integrality=1, bounds=(0, 1e20)).status == 3
    assert pbo.milp([-1], integrality=1, constraints=([1], 0, 1e20)).status == 3
    assert pbo.milp([-1], integrality=1, constraints=([10**30], 0, 3 * 10**30)).fun == -3
