"""The one place where functions become helper columns and rows.

A function gets a column once a row or an objective uses it, and rows only on the side on which
that use could cheat. So the least makespan costs no binary variable.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pbo.core import algebra
from pbo.core.decimals import Number
from pbo.model.builder import LOCK, Builder
from pbo.model.editing import without_rows, written_objective, written_row
from pbo.model.flat import BINARY, MAX_BOUND, FlatModel, StatedDomain
from pbo.model.helpers import Helper, LinearForm
from pbo.model.numbers.readings import Coefficient, meant, written
from pbo.modelling.functions import (
    End,
    Factor,
    domain_for,
    ends_of,
    inside_out,
    is_binary,
    span_of,
)

#: A use would gain by a sum that is too large (1), too small (-1), or either.
Pulls = tuple[int, ...]
EITHER: Pulls = (1, -1)
_PULLS = {">=": (1,), ">": (1,), "<=": (-1,), "<": (-1,)}
_NAMES = {"product": "product", "piecewise": "piecewise-linear function"}
_UNUSED = StatedDomain(0, 0, True)


def pulls_of(relation: str) -> Pulls:
    return _PULLS.get(relation, EITHER)


def over_columns(
    builder: Builder, terms: Mapping[Factor, Coefficient], pulls: Pulls
) -> dict[int, Coefficient]:
    """The terms, with a column for each function, and rows that keep their use from cheating."""
    columns: dict[Factor, int] = {}
    if set(map(type, terms)) <= {int}:
        return terms  # type: ignore[return-value]

    def merged(pairs: Iterable[tuple[Factor, Coefficient]]) -> dict[int, Coefficient]:
        result: dict[int, Coefficient] = {}
        for factor, coef in pairs:
            col = factor if isinstance(factor, int) else columns[factor]
            result[col] = result[col] + coef if col in result else coef
        return result

    with LOCK:
        for function in inside_out(terms):
            forms = tuple(
                LinearForm(
                    tuple((c, written(a)) for c, a in merged(form.terms).items() if a),
                    form.constant,
                )
                for form in function.helper.forms
            )
            helper = Helper(function.helper.kind, forms)
            columns[function] = builder.add_helper(helper, domain_for(builder, helper))
        result = merged(terms.items())
        _Definer(builder).define(_sides(result, columns.values(), pulls))
    return result


def _sides(
    terms: Mapping[int, Coefficient], helpers: Iterable[int], pulls: Pulls
) -> list[tuple[int, int]]:
    return [
        (col, -pull * sign)
        for col in helpers
        if col in terms
        for sign in {1 if each > 0 else -1 for each in _readings(terms[col]) if each}
        for pull in pulls
    ]


def _readings(coef: Coefficient) -> tuple[Number, Number]:
    return written(coef), meant(coef)


def redefine(builder: Builder) -> None:
    """After edits: drops the helper columns that are out of use, and gives the others new domains
    and rows. If that is interrupted, it can be done again."""
    model = builder.build()
    if model.helpers or len(model.products):
        sides, used = [], set[int]()
        for terms, pulls in _uses(model):
            sides += _sides(terms, sorted(terms.keys() & model.helpers.keys()), pulls)
            used.update(terms)
        for col, helper in reversed(model.helpers.items()):
            used.update(helper.atoms() if col in used else ())
        builder.restart_from(kept := _undefined(model, used))
        for col in {*model.helpers, *model.product_cols.tolist()} - used:
            builder.set_domain(col, _UNUSED)
        for col, helper in kept.helpers.items():
            builder.set_domain(col, domain := domain_for(builder, helper))
            if col in kept.switches and not is_binary(domain):
                raise ValueError(f"{model.column_name(col)} is a condition, so it must stay 0 or 1")
        _Definer(builder).define(sides)
    builder.is_stale = False


def _uses(model: FlatModel) -> Iterator[tuple[Mapping[int, Coefficient], Pulls]]:
    """Those by the user's rows and objectives that may have a helper column."""
    helpers = [*model.helpers, *model.product_cols.tolist()]
    rows = set(algebra.owners(model.rows)[np.isin(model.rows.cols, helpers)].tolist())
    rows.update(row for row, each in model.roundings.items() if each.terms.keys() & model.helpers)
    for row in sorted(rows):
        if model.is_stated[row]:
            terms, relation, _ = written_row(model, row)
            yield terms, EITHER if row in model.reified else pulls_of(relation)
    yield dict.fromkeys(model.switches, 1), EITHER
    for objective in filter(None, (model.objective, *model.later_objectives)):
        yield written_objective(objective)[0], (1 if objective.maximise else -1,)


def _undefined(model: FlatModel, used: set[int]) -> FlatModel:
    """With only the helpers in use, and of their rows only those that rest on no bound."""
    helpers = {col: helper for col, helper in model.helpers.items() if col in used}
    lasting = {col for col, helper in helpers.items() if helper.kind == "nonzero"}
    dropped = [row for row, (col, _) in model.defining.items() if col not in lasting]
    products = np.flatnonzero(np.isin(model.product_cols, list(used)))
    return replace(
        without_rows(model, [*dropped, *model.range_rows]),
        helpers=helpers,
        products=algebra.take(model.products, products),
        product_cols=model.product_cols[products],
    )


class _Definer:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._waiting: list[tuple[int, int]] = []
        self._name = ""

    def define(self, sides: list[tuple[int, int]]) -> None:
        """Keeps each column at least (1), or at most (-1), what it stands for."""
        self._waiting = sides
        while self._waiting:
            col, sign = side = self._waiting.pop()
            helper = self._builder.helper(col)
            # The rows of these two kinds are made along with their columns.
            if helper is None or helper.kind in ("digit", "nonzero"):
                continue
            if side in self._builder.defined:
                continue
            self._name = f"definition of a {_NAMES.get(helper.kind, 'maximum')}"
            if helper.kind == "piecewise":
                self._piecewise(side, helper)
            elif helper.kind == "product":
                self._product(side, *helper.forms)
            elif helper.kind == "reaches":
                self._order(side, *helper.forms[::sign])
            elif sign > 0:
                for form in helper.forms:
                    self._compare(side, form)
            else:
                self._at_most_one_of(side, helper.forms)
            self._builder.defined.add(side)

    def _compare(
        self,
        side: tuple[int, int],
        form: LinearForm[int],
        only_if: int | None = None,
        slack: End = 0,
    ) -> None:
        """The column is on its side of the form, where the literal is true. Elsewhere it passes
        the form by no more than the slack."""
        col, sign = side
        terms: dict[int, Number] = {other: -sign * coef for other, coef in form.terms}
        self._waiting += [(other, 1 if coef < 0 else -1) for other, coef in terms.items()]
        terms[col], rhs = sign, sign * form.constant
        if only_if is not None and not isinstance(slack, float):
            switch = max(only_if, ~only_if)
            terms[switch] = terms.get(switch, 0) + (-slack if only_if >= 0 else slack)
            rhs, only_if = rhs - slack * (only_if >= 0), None
        self._builder.add_row(terms, ">=", rhs, self._name, only_if=only_if, bounds_helper=side)

    def _order(
        self, side: tuple[int, int], larger: LinearForm[int], smaller: LinearForm[int]
    ) -> None:
        """The column is 0 (for 1), or 1 (for -1), only where the forms are in that order."""
        terms = dict(larger.terms)
        for col, coef in smaller.terms:
            terms[col] = terms.get(col, 0) - coef
        self._waiting += [(col, 1 if coef < 0 else -1) for col, coef in terms.items()]
        only_if, rhs = ~side[0] if side[1] > 0 else side[0], smaller.constant - larger.constant
        self._builder.add_row(terms, ">=", rhs, self._name, only_if=only_if, bounds_helper=side)

    def _product(
        self, side: tuple[int, int], first: LinearForm[int], second: LinearForm[int]
    ) -> None:
        """It is on its side of the sum of the products of the first factor's binary digits."""
        builder = self._builder
        if span_of(builder, first) == math.inf:
            name, builder.is_stale = builder.build().column_name(side[0]), True
            raise ValueError(f"{name} is not linear: its first factor needs bounds")
        for atom, _ in first.terms:
            builder.pin(atom, -MAX_BOUND, MAX_BOUND)
            self._waiting += [(atom, 1), (atom, -1)]
        if [coef for _, coef in first.terms] == [1] and is_binary(builder.domain(atom)):
            self._switched(side, atom, second)
            return
        low, high = map(int, ends_of(builder, first))
        parts = []
        for place, digit in enumerate(self._digits(first, low, high)):
            helper = Helper("product", (LinearForm(((digit, 1),)), second))
            parts.append((builder.add_helper(helper, domain_for(builder, helper)), 1 << place))
        self._compare(side, LinearForm((*second.times(low).terms, *parts)))
        # McCormick's envelope, which the LP of the digits does not imply.
        for ours, theirs in zip((low, high), ends_of(builder, second)[:: side[1]], strict=True):
            if isinstance(theirs, int):
                terms = dict(second.times(ours).terms)
                for col, coef in first.times(theirs).terms:
                    terms[col] = terms.get(col, 0) + coef
                self._compare(side, LinearForm(tuple(terms.items()), -ours * theirs))

    def _digits(self, form: LinearForm[int], low: int, high: int) -> list[int]:
        """Columns for the binary digits of the form less `low`, the lightest first."""
        builder, shifted = self._builder, form._replace(constant=-low)
        digits = [
            builder.add_helper(Helper("digit", (shifted, LinearForm((), place))), BINARY)
            for place in range((high - low).bit_length())
        ]
        if digits and (digits[-1], 0) not in builder.defined:
            terms = dict(form.terms) | {digit: -(1 << k) for k, digit in enumerate(digits)}
            builder.add_row(terms, "=", low, self._name, bounds_helper=(digits[-1], 0))
            builder.defined.add((digits[-1], 0))
        return digits

    def _switched(self, side: tuple[int, int], switch: int, form: LinearForm[int]) -> None:
        """McCormick's rows, where the form has bounds."""
        low, high = ends_of(self._builder, form)
        least, most = (low, high) if side[1] > 0 else (-high, -low)
        self._compare(side, form, switch, most)
        if least or self._builder.domain(side[0])[side[1] < 0]:  # else its own bound says so
            self._compare(side, LinearForm(()), ~switch, -least)

    def _piecewise(self, side: tuple[int, int], helper: Helper[int]) -> None:
        """It is on its side of each piece's line, if that says enough, or else of the sum of the
        pieces' rises."""
        (col, sign), argument, slopes = side, helper.forms[0], helper.slopes()
        ends, heights = ([form.constant for form in helper.forms[k::2]] for k in (1, 2))
        self._waiting += [(other, way) for other, _ in argument.terms for way in (1, -1)]
        if (col, -sign) not in self._builder.defined:
            for relation, end in ((">=", ends[0]), ("<=", ends[-1])):
                rhs = end - argument.constant
                name = f"range of a {_NAMES['piecewise']}"
                self._builder.add_row(dict(argument.terms), relation, rhs, name, range_of=col)
        lines = list(zip(slopes, ends, heights, strict=False))
        is_convex = all(sign * left <= sign * right for left, right in pairwise(slopes))
        for slope, end, height in lines if is_convex else lines[:1]:
            terms = {other: -sign * slope * coef for other, coef in argument.terms} | {col: sign}
            if not is_convex:
                bends = zip(self._excesses(col, argument, ends), pairwise(slopes), strict=True)
                terms |= {excess: sign * (left - right) for excess, (left, right) in bends}
            rhs = sign * (height + slope * (argument.constant - end))
            self._builder.add_row(terms, ">=", rhs, self._name, bounds_helper=side)

    def _excesses(self, col: int, argument: LinearForm[int], ends: list[Number]) -> list[int]:
        """For each inner breakpoint, a column for how far the argument passes it. The difference of
        two is the filled part of a piece, and pieces fill in order (the incremental form)."""
        builder, excesses, passed = self._builder, [], []
        for end in ends[1:-1]:
            zero: LinearForm[int] = LinearForm(())
            forms = zero, argument._replace(constant=argument.constant - end)
            domain = StatedDomain(0, math.ceil(ends[-1] - end), False)
            # The last form, which changes nothing, keeps it apart from a maximum of the user's.
            excesses.append(
                builder.add_helper(
                    Helper("maximum", (*forms, LinearForm((), end - ends[-1]))), domain
                )
            )
            passed.append(builder.add_helper(Helper("reaches", forms), BINARY))
        if (col, 0) not in builder.defined:
            builder.defined.add((col, 0))
            for k, (left, right) in enumerate(pairwise(ends)):
                filled: dict[int, Number] = {excesses[k - 1]: 1} if k else dict(argument.terms)
                filled |= dict.fromkeys(excesses[k : k + 1], -1)
                rhs = 0 if k else left - argument.constant
                for relation, switches in (
                    (">=", passed[k : k + 1]),
                    ("<=", passed[max(k - 1, 0) : k]),
                ):
                    terms = filled | dict.fromkeys(switches, left - right)
                    side = rhs + (right - left) * (relation == "<=" and not k)
                    builder.add_row(terms, relation, side, self._name, bounds_helper=(col, 0))
        return excesses

    def _at_most_one_of(self, side: tuple[int, int], forms: tuple[LinearForm[int], ...]) -> None:
        """It is at most a form that reaches it."""
        builder, column = self._builder, LinearForm(((side[0], 1),))
        ends = [ends_of(builder, form) for form in forms]
        highs = sorted((high for _, high in ends), reverse=True)
        count = 1 if len(forms) == 2 else len(forms)
        choices = [
            builder.add_helper(Helper("reaches", (column, f)), BINARY) for f in forms[:count]
        ]
        if count == 1:
            choices.append(~choices[0])
        else:
            builder.add_row(dict.fromkeys(choices, 1), ">=", 1, self._name, bounds_helper=side)
        for form, choice, (low, high) in zip(forms, choices, ends, strict=True):
            others = highs[high == highs[0]]
            is_finite = isinstance(others, int) and isinstance(low, int)
            self._compare(side, form, choice, max(others - low, 0) if is_finite else math.inf)
