"""Functions in expressions: maxima, products and piecewise-linear ones, and their domains."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from pbo.core.decimals import Number, magnitude, ratio
from pbo.model.builder import Builder
from pbo.model.flat import BINARY, MAX_BOUND, StatedDomain
from pbo.model.helpers import Helper, LinearForm
from pbo.model.numbers.readings import meant, written

#: What a term multiplies: a column, or a function.
Factor: TypeAlias = "int | Function"
Form: TypeAlias = LinearForm[Factor]
#: A whole number, or else infinite.
End = int | float

#: A variable that lacks a bound is expected to stay within this size.
_LIKELY_SIZE = 10**9


@dataclass(frozen=True, eq=False)
class Function:
    helper: Helper[Factor]
    #: By the bounds that its variables had when it was made.
    domain: StatedDomain
    #: What the user wrote: abs, maximum, *, piecewise, or minimum, whose forms are negated.
    spelling: str


def is_binary(domain: StatedDomain) -> bool:
    return domain.integer and domain.lower >= 0 and domain.upper <= 1


def domain_in(builder: Builder, factor: Factor) -> StatedDomain:
    return builder.domain(factor) if isinstance(factor, int) else factor.domain


def ends_of(builder: Builder, form: LinearForm[int] | Form) -> tuple[End, End]:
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


def domain_for(builder: Builder, helper: Helper[Any]) -> StatedDomain:
    """By the present bounds of its atoms."""
    forms = helper.forms
    if helper.kind == "piecewise":
        heights = [form.constant for form in forms[2::2]]
        return StatedDomain(math.floor(min(heights)), math.ceil(max(heights)), False)
    if helper.kind == "maximum":
        low, high = map(max, zip(*(ends_of(builder, form) for form in forms), strict=True))
        constants = {frozenset(form.terms): form.constant for form in forms}
        for form in forms:  # the larger of two opposite forms is at least their mean
            if (other := constants.get(frozenset((f, -c) for f, c in form.terms))) is not None:
                low = max(low, (form.constant + other) // 2)
    elif helper.kind == "product":
        first, second = (ends_of(builder, form) for form in forms)
        corners = [a * b if a and b else 0 for a in first for b in second]
        low, high = max(min(corners), 0) if forms[0] == forms[1] else min(corners), max(corners)
    else:
        return BINARY
    return StatedDomain(
        -math.inf if abs(low) > MAX_BOUND else low,
        math.inf if abs(high) > MAX_BOUND else high,
        _are_integers(builder, forms),
    )


def function_of(builder: Builder, helper: Helper[Factor], spelling: str) -> Function:
    return Function(helper, domain_for(builder, helper), spelling)


def span_of(builder: Builder, form: LinearForm[int] | Form) -> End:
    """How many steps a form of integers can take, which is infinite for any other."""
    if not all(domain_in(builder, factor).integer for factor, _ in form.terms):
        return math.inf
    low, high = ends_of(builder, form)
    return math.inf if math.inf in (-low, high) else high - low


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
        size = max(map(abs, ends_of(builder, form)))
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
    return function_of(builder, Helper("maximum", whole), spelling), ratio(1, scale)


def product_of(builder: Builder, first: Form, second: Form) -> tuple[Factor, Number]:
    """The same for two forms with no constant, of which the first is of bounded integers."""
    (first, times), (second, more) = _primitive(builder, first), _primitive(builder, second)
    atoms = [atom for atom, _ in (*first.terms, *second.terms)]
    cols = sorted(atom for atom in atoms if isinstance(atom, int))
    if len(atoms) == len(cols) == 2 and all(is_binary(builder.domain(col)) for col in cols):
        if cols[0] == cols[1]:
            builder.pin(cols[0], 0, 1)
            return cols[0], times * more
        first, second = (LinearForm[Factor](((col, 1),)) for col in cols)
    return function_of(builder, Helper("product", (first, second)), "*"), times * more


def _primitive(builder: Builder, form: Form) -> tuple[Form, Number]:
    """A form in whole numbers where it can be, and the multiple of it that this one is."""
    if len(form.terms) == 1:
        return LinearForm(((form.terms[0][0], 1),)), form.terms[0][1]
    [whole], scale = _whole(builder, [form])
    return whole, ratio(1, scale)


def piecewise_of(form: Form, points: Sequence[tuple[Number, Number]]) -> Helper[Factor]:
    numbers: list[Form] = [LinearForm((), number) for point in points for number in point]
    return Helper("piecewise", (form, *numbers))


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
            stack += [(f, False) for f in function.helper.atoms() if not isinstance(f, int)]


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
