"""Functions in expressions, and the one place where they become columns and rows.

A function gets a column once a row or an objective uses it, and rows only on the side on which
that use could cheat. So the least makespan costs no binary variable.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from pbo.core.decimals import Number, magnitude, ratio
from pbo.model.builder import LOCK, Builder
from pbo.model.flat import BINARY, MAX_BOUND, StatedDomain
from pbo.model.helpers import Helper, LinearForm
from pbo.model.numbers.readings import Coefficient, meant, written

#: What a term multiplies: a column, or a function.
Factor: TypeAlias = "int | Function"
Form: TypeAlias = LinearForm[Factor]
#: A whole number, or else infinite.
End = int | float

#: A variable that lacks a bound is expected to stay within this size.
_LIKELY_SIZE = 10**9
_NAMES = {"product": "product", "piecewise": "piecewise-linear function"}


@dataclass(frozen=True, eq=False)
class Function:
    helper: Helper[Factor]
    domain: StatedDomain
    #: What the user wrote: abs, maximum, *, piecewise, or minimum, whose forms are negated.
    spelling: str


def is_binary(domain: StatedDomain) -> bool:
    return domain.integer and domain.lower >= 0 and domain.upper <= 1


def domain_in(builder: Builder, factor: Factor) -> StatedDomain:
    return builder.domain(factor) if isinstance(factor, int) else factor.domain


def _ends(builder: Builder, form: LinearForm[int] | Form) -> tuple[End, End]:
    """Whole numbers between which the form lies, however its variables' bounds are read."""
    totals: list[Number | None] = [form.constant, form.constant]
    for factor, coef in form.terms:
        domain = domain_in(builder, factor)
        for end, bound in enumerate(domain.rounded or domain[:2]):
            side, total = end ^ (coef < 0), totals[end ^ (coef < 0)]
            if total is None or isinstance(bound, float) or magnitude(written(bound)) > MAX_BOUND:
                totals[side] = None
            else:
                totals[side] = total + (min, max)[side](coef * written(bound), coef * meant(bound))
    low, high = totals
    return (
        -math.inf if low is None else math.floor(low),
        math.inf if high is None else math.ceil(high),
    )


def _domain(builder: Builder, forms: Iterable[Form], low: End, high: End) -> StatedDomain:
    low, high = (
        (-math.inf if abs(low) > MAX_BOUND else low),
        (math.inf if abs(high) > MAX_BOUND else high),
    )
    return StatedDomain(low, high, _are_integers(builder, forms))


def _are_integers(builder: Builder, forms: Iterable[Form]) -> bool:
    return all(domain_in(builder, f).integer for form in forms for f, _ in form.terms)


def _whole(builder: Builder, forms: Iterable[Form]) -> tuple[tuple[Form, ...], int]:
    """Forms of integers times the least number that makes them whole, and that number."""
    if not _are_integers(builder, forms := tuple(forms)):
        return forms, 1
    numbers = (n for form in forms for n in (form.constant, *(coef for _, coef in form.terms)))
    scale = math.lcm(*{number.denominator for number in numbers})
    return tuple(
        LinearForm(tuple((f, int(c * scale)) for f, c in form.terms), int(form.constant * scale))
        for form in forms
    ), scale


def is_too_fine(builder: Builder, forms: Sequence[Form]) -> bool:
    """Whether one integer column, in the forms' least unit, might not hold their values."""
    for form in _whole(builder, forms)[0] if _are_integers(builder, forms) else ():
        size = max(map(abs, _ends(builder, form)))
        if size == math.inf:
            size = _LIKELY_SIZE * max(abs(coef.numerator) for _, coef in form.terms)
        if size > MAX_BOUND:
            return True
    return False


def reaches(first: Form, second: Form) -> Function:
    """1 where the second is larger, and 0 where it is smaller. At a tie, its column is either."""
    return Function(Helper("reaches", (first, second)), BINARY, "reaches")


def maximum_of(builder: Builder, forms: Iterable[Form], spelling: str) -> tuple[Function, Number]:
    """A function, and the coefficient with which it is the largest of the forms."""
    whole, scale = _whole(builder, forms)
    low, high = map(max, zip(*(_ends(builder, form) for form in whole), strict=True))
    constants = {frozenset(form.terms): form.constant for form in whole}
    for form in whole:  # the larger of two opposite forms is at least their mean
        if (other := constants.get(frozenset((f, -c) for f, c in form.terms))) is not None:
            low = max(low, (form.constant + other) // 2)
    domain = _domain(builder, whole, low, high)
    return Function(Helper("maximum", whole), domain, spelling), ratio(1, scale)


def product_of(builder: Builder, switch: Factor, form: Form) -> tuple[Factor, Number]:
    """The same for a binary factor times a form with no constant."""
    if len(form.terms) == 1:
        [(other, coef)] = form.terms
        if other is switch or other == switch:
            return switch, coef
        if isinstance(other, int) and isinstance(switch, int) and is_binary(builder.domain(other)):
            switch, other = sorted((switch, other))
        form = LinearForm(((other, 1),))
    else:
        [form], scale = _whole(builder, [form])
        coef = ratio(1, scale)
    low, high = _ends(builder, form)
    domain = _domain(builder, [form], min(low, 0), max(high, 0))
    return Function(Helper("product", (LinearForm(((switch, 1),)), form)), domain, "*"), coef


def piecewise_of(form: Form, points: Sequence[tuple[Number, Number]]) -> Function:
    numbers: list[Form] = [LinearForm((), number) for point in points for number in point]
    heights = [height for _, height in points]
    domain = StatedDomain(math.floor(min(heights)), math.ceil(max(heights)), False)
    return Function(Helper("piecewise", (form, *numbers)), domain, "piecewise")


def inside_out(factors: Iterable[Factor]) -> Iterator[Function]:
    """The functions among the factors and within them, each once, and after those within it."""
    seen: set[Function] = set()
    stack = [(factor, False) for factor in factors if not isinstance(factor, int)]
    while stack:
        function, is_ready = stack.pop()
        if is_ready:
            yield function
        elif function not in seen:
            seen.add(function)
            stack.append((function, True))
            inner = (f for form in function.helper.forms for f, _ in form.terms)
            stack += [(f, False) for f in inner if not isinstance(f, int)]


def values_of(
    factors: Iterable[Factor], of_column: Callable[[int], Number]
) -> Callable[[Factor], Number]:
    """Works out those factors, and returns what looks them up."""
    known: dict[Factor, Number] = {}

    def value(factor: Factor) -> Number:
        return of_column(factor) if isinstance(factor, int) else known[factor]

    for function in inside_out(factors):
        known[function] = function.helper.value(value)
    return value


def over_columns(
    builder: Builder, terms: Mapping[Factor, Coefficient], pulls: tuple[int, ...]
) -> dict[int, Coefficient]:
    """The terms, with a column for each function. Their use would gain by a sum that is too
    large (1), too small (-1) or either, and the new rows rule that out."""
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
            columns[function] = builder.add_helper(
                Helper(function.helper.kind, forms), function.domain
            )
        result = merged(terms.items())
        signs = (
            (col, sign) for col in columns.values() if col in result for sign in _signs(result[col])
        )
        _Definer(builder).define([(col, -pull * sign) for col, sign in signs for pull in pulls])
    return result


def _signs(coef: Coefficient) -> set[int]:
    return {1 if each > 0 else -1 for each in (written(coef), meant(coef)) if each}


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
            if helper is None or side in self._builder.defined:
                continue
            self._builder.defined.add(side)
            self._name = f"definition of a {_NAMES.get(helper.kind, 'maximum')}"
            if helper.kind == "piecewise":
                self._piecewise(side, helper)
            elif helper.kind == "product":
                self._product(side, helper.forms[0].terms[0][0], helper.forms[1])
            elif helper.kind == "reaches":
                self._order(side, *helper.forms[::sign])
            elif sign > 0:
                for form in helper.forms:
                    self._compare(side, form)
            else:
                self._at_most_one_of(side, helper.forms)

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

    def _product(self, side: tuple[int, int], switch: int, form: LinearForm[int]) -> None:
        """McCormick's rows, where the form has bounds."""
        low, high = _ends(self._builder, form)
        least, most = (low, high) if side[1] > 0 else (-high, -low)
        self._waiting += [(switch, 1), (switch, -1)]
        self._compare(side, form, switch, most)
        if least:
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
                self._builder.add_row(
                    dict(argument.terms), relation, rhs, f"range of a {_NAMES['piecewise']}"
                )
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
        ends = [_ends(builder, form) for form in forms]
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
