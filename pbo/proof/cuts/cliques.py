"""The step of a clique: if two of its literals were true, each in turn could not be one of them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from pbo.core.row import PBRow, at_least, over_literals
from pbo.proof.cases import FALSE
from pbo.proof.log import Derivation, Space, Step, Subproof, by_propagation, implied

#: A longer clique starts from the stored one that has most of it.
_SHORT = 8


class StoredCliques(Protocol):
    #: By clique: the row that has it, or the step of an implication that has its one edge.
    sources: list[PBRow | Step | None]

    def clique(self, index: int) -> list[int]: ...
    def covering(self, lit: int, others: list[int]) -> list[int]: ...
    def most_of(self, literals: list[int]) -> int: ...


class LocalClique(NamedTuple):
    """Literals of which the row allows one at most, while the dependencies are all false."""

    members: list[int]
    row: PBRow
    dependencies: list[int]


class CliqueProof:
    def __init__(self, space: Space, graph: StoredCliques) -> None:
        self._space, self._graph = space, graph
        self._stored: dict[int, Step] = {}

    def prove(self, cut: PBRow, members: list[int], local: Sequence[LocalClique] = ()) -> None:
        """Gives its step to the row that at most one member is true. For each local clique, the
        row also has the dependencies, which pay for all of its members but one."""
        target = self._space.lift(cut)
        arguments = (target, members, local)
        cut.step = self._space.log.lazy(target, "clique", (), self._derive, arguments)

    def _derive(self, target: PBRow, members: list[int], local: Sequence[LocalClique]) -> Step:
        log, subproof = self._space.log, Subproof(self._space.log)
        base = self._graph.most_of(members) if len(members) > _SHORT and not local else -1
        spared = set(self._graph.clique(base)) if base >= 0 else set()
        guarded = [(clique, self._from_row(*clique)) for clique in local]
        negation, left = subproof.deny(target), set(members)
        units: list[Step] = []
        for lit in members:
            if lit in spared:
                continue
            left.remove(lit)
            own = [(clique, step) for clique, step in guarded if lit in clique.members]
            others = list(left.difference(*(clique.members for clique, _ in own)))
            hints = [self._step(index) for index in self._graph.covering(lit, others)]
            last = negation
            if own:
                lemmas = [self._excludes(lit, others, [], hints, subproof)]
                for (inside, _, dependencies), step in own:
                    rest = [other for other in inside if other != lit]
                    lemmas.append(self._excludes(lit, rest, dependencies, [step], subproof))
                derivation = Derivation(log, subproof)
                derivation.add_all((step, 1) for step in (negation, *lemmas, *units))
                last, hints = derivation.finish(), []
            unit = self._space.lift(at_least(1, [lit ^ 1]))
            units.append(by_propagation(log, unit, [*hints, *units, last], subproof))
        if base < 0:
            by_propagation(log, FALSE, [*units, negation], subproof)
        else:
            derivation = Derivation(log, subproof)
            derivation.add_all((step, 1) for step in (*units, negation, self._step(base)))
            derivation.finish()
        return subproof.close()

    def _excludes(
        self, lit: int, others: list[int], unless: list[int], hints: list[Step], subproof: Subproof
    ) -> Step:
        row = _none_of(others, len(others), [lit ^ 1, *unless])
        return by_propagation(self._space.log, self._space.lift(row), hints, subproof)

    def _step(self, index: int) -> Step:
        source = self._graph.sources[index]
        if isinstance(source, Step):
            return source
        if index not in self._stored:
            assert source is not None
            self._stored[index] = self._from_row(self._graph.clique(index), source, [])
        return self._stored[index]

    def _from_row(self, members: list[int], row: PBRow, dependencies: list[int]) -> Step:
        """The two lightest members pass the slack, so the heavier of them is the divisor."""
        space = self._space
        weights = dict(zip(row.variables, map(abs, row.coefficients), strict=True))
        divisor = sorted(weights[lit >> 1] for lit in members)[1]
        target = space.lift(_none_of(members, len(members) - 1, dependencies))
        return implied(space.log, [(space.step(row), 1)], target, divisor)


def _none_of(literals: list[int], count: int, unless: list[int]) -> PBRow:
    """That many of the literals are false, or one of the others is true."""
    terms = [(1, lit ^ 1) for lit in literals] + [(count, lit) for lit in unless]
    return over_literals(terms, count)
