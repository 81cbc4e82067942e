"""Fits a small decision tree whose leaves name the scheme that costs least on their files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pbo.search.cdcl.scheme_choice import Split, Tree, classify

DEPTH = 2
SMALLEST_LEAF = 8
#: A split, and the tree as a whole, must save this share of the cost. Less is timing noise.
LEAST_GAIN = 0.03


@dataclass(frozen=True)
class Sample:
    family: str
    features: Mapping[str, float]
    #: By scheme. Costs add up over files.
    costs: Mapping[str, float]


def cost(tree: Tree, samples: Sequence[Sample]) -> float:
    return sum(sample.costs[classify(tree, sample.features)] for sample in samples)


def best_scheme(samples: Sequence[Sample]) -> str:
    return min(samples[0].costs, key=lambda scheme: cost(scheme, samples))


def fit(samples: Sequence[Sample], depth: int = DEPTH) -> Tree:
    """Greedy, as C4.5 is, but by cost: a near miss matters less than a timeout."""
    leaf = best_scheme(samples)
    stumps = list(_stumps(samples)) if depth else []
    if not stumps:
        return leaf
    split, below, above = min(stumps, key=lambda stump: cost(stump[0], samples))
    if cost(split, samples) >= (1 - LEAST_GAIN) * cost(leaf, samples):
        return leaf
    split["then"], split["otherwise"] = fit(below, depth - 1), fit(above, depth - 1)
    return split


def _stumps(samples: Sequence[Sample]) -> Iterator[tuple[Split, list[Sample], list[Sample]]]:
    """Each single split, with the samples on its two sides."""
    for feature in samples[0].features:
        for low, high in pairwise(sorted({sample.features[feature] for sample in samples})):
            limit = float(f"{(low + high) / 2:.3g}")
            below = [sample for sample in samples if sample.features[feature] <= limit]
            above = [sample for sample in samples if sample.features[feature] > limit]
            if min(len(below), len(above)) >= SMALLEST_LEAF:
                then, otherwise = best_scheme(below), best_scheme(above)
                split = Split(feature=feature, at_most=limit, then=then, otherwise=otherwise)
                yield split, below, above


def held_out_choices(samples: Sequence[Sample]) -> list[str]:
    """For each sample, the choice of a tree that has seen no file of its family."""
    trees = {
        family: fit([sample for sample in samples if sample.family != family])
        for family in {sample.family for sample in samples}
    }
    return [classify(trees[sample.family], sample.features) for sample in samples]


def validated_tree(samples: Sequence[Sample]) -> Tree:
    """The fitted tree if trees beat the best single scheme on unseen families, else that scheme."""
    single = best_scheme(samples)
    choices = zip(samples, held_out_choices(samples), strict=True)
    held_out = sum(sample.costs[scheme] for sample, scheme in choices)
    return fit(samples) if held_out < (1 - LEAST_GAIN) * cost(single, samples) else single
