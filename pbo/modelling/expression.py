"""Linear expressions over a model's variables, and the rows that comparing them makes."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from pbo.core.decimals import Number, show
from pbo.model.builder import LOCK, Builder
from pbo.model.helpers import LinearForm
from pbo.model.numbers.readings import Coefficient, meant, number, written
from pbo.modelling.domains import assigned_bound, read_back
from pbo.modelling.functions import (
    Factor,
    Form,
    Function,
    domain_for,
    domain_in,
    is_binary,
    is_too_fine,
    maximum_of,
    piecewise_of,
    product_of,
    reaches,
    span_of,
)

Scalar: TypeAlias = int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]
Operand: TypeAlias = "Expression | Scalar"

_MIXED = "these variables belong to different models"
_LONGEST_REPR = 50
_RELATIONS = {
    operator.ge: ">=",
    operator.le: "<=",
    operator.gt: ">",
    operator.lt: "<",
    operator.eq: "=",
    operator.ne: "!=",
}


class Expression:
    """A weighted sum of variables plus a constant. It never changes.

    Its terms are the first `_size` of a list that it may share with longer expressions. A sum
    extends the list of its longer operand if nothing else has, so `sum()` takes linear time.
    They count times `_sign`, so that a negation copies nothing, and `e = v - e` is linear too.
    """

    __slots__ = ("_constant", "_owner", "_sign", "_size", "_terms")
    __array_priority__ = 100  # numpy's numbers and arrays leave the operators to this class

    def __init__(
        self, owner: Builder | None, terms: list[tuple[Factor, Coefficient]], constant: Coefficient
    ) -> None:
        self._owner = owner
        self._terms = terms
        self._size = len(terms)
        self._sign = 1
        self._constant = constant

    def _merged(self) -> dict[Factor, Coefficient]:
        merged = dict(islice(self._terms, self._size))
        if len(merged) < self._size:
            merged = {}
            for col, coef in islice(self._terms, self._size):
                merged[col] = merged[col] + coef if col in merged else coef
        return merged if self._sign > 0 else {col: -coef for col, coef in merged.items()}

    def _plus(self, other: "Expression") -> "Expression":
        if self._owner and other._owner and self._owner is not other._owner:
            raise ValueError(_MIXED)
        long, short = (self, other) if self._size >= other._size else (other, self)
        terms = long._terms
        added = short._terms[: short._size] if short._size <= 1 else short._merged().items()
        if long._sign < 0:  # `added` is signed: an expression of one term has the sign 1
            added = [(col, -coef) for col, coef in added]
        constant = self._constant + other._constant
        with LOCK:
            if len(terms) > long._size or long._size <= 1:
                terms = terms[: long._size]
            terms.extend(added)
            total = Expression(self._owner or other._owner, terms, constant)
        total._sign = long._sign
        return total

    def _times(self, factor: Coefficient) -> "Expression":
        if self._size == 1:  # the usual case, and twice as quick
            col, coef = self._terms[0]
            terms = [(col, coef * factor)]
        elif self._size and factor in (1, -1):
            shared = Expression(self._owner, self._terms, self._constant * factor)
            shared._size, shared._sign = self._size, self._sign if factor == 1 else -self._sign
            return shared
        else:
            signed = factor * self._sign
            terms = [(col, coef * signed) for col, coef in islice(self._terms, self._size)]
        return Expression(self._owner, terms, self._constant * factor)

    def _each(self, operation: Callable[[Any, Any], Any], array: NDArray[Any]) -> "Array":
        results = np.empty(array.size, object)
        results[:] = [operation(self, item) for item in array.flat]
        return results.reshape(array.shape).view(Array)

    def _compare(self, relation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return self._each(relation, other)
        try:
            return Row(self - other, _RELATIONS[relation])
        except TypeError:
            return NotImplemented

    @overload
    def __add__(self, other: Operand) -> "Expression": ...
    @overload
    def __add__(self, other: NDArray[Any]) -> "Array": ...
    def __add__(self, other: Any) -> Any:
        if isinstance(other, Expression):
            return self._plus(other)
        if isinstance(other, np.ndarray):
            return self._each(operator.add, other)
        return self._plus(expression(other))

    @overload
    def __mul__(self, other: Operand) -> "Expression": ...
    @overload
    def __mul__(self, other: NDArray[Any]) -> "Array": ...
    def __mul__(self, other: Any) -> Any:
        if type(other) is int:
            return self._times(other)
        if isinstance(other, np.ndarray):
            return self._each(operator.mul, other)
        if isinstance(other, Expression):
            return _product(self, other)
        return self._times(number(other))

    __radd__ = __add__
    __rmul__ = __mul__

    @overload
    def __sub__(self, other: Operand) -> "Expression": ...
    @overload
    def __sub__(self, other: NDArray[Any]) -> "Array": ...
    def __sub__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return self._each(operator.sub, other)
        return self._plus(-expression(other))

    def __rsub__(self, other: Scalar) -> "Expression":
        return -self + other

    def __truediv__(self, other: Scalar) -> "Expression":
        return self._times(Fraction(1) / number(other))

    def __neg__(self) -> "Expression":
        return self._times(-1)

    def __abs__(self) -> "Expression":
        return _maximum([self, -self], "abs")

    def __pos__(self) -> "Expression":
        return self

    def __ge__(self, other: Operand) -> "Row":
        return self._compare(operator.ge, other)  # type: ignore[no-any-return]

    def __le__(self, other: Operand) -> "Row":
        return self._compare(operator.le, other)  # type: ignore[no-any-return]

    def __gt__(self, other: Operand) -> "Row":
        return self._compare(operator.gt, other)  # type: ignore[no-any-return]

    def __lt__(self, other: Operand) -> "Row":
        return self._compare(operator.lt, other)  # type: ignore[no-any-return]

    def __eq__(self, other: Operand) -> "Row":  # type: ignore[override]
        return self._compare(operator.eq, other)  # type: ignore[no-any-return]

    def __ne__(self, other: Operand) -> "Row":  # type: ignore[override]
        return self._compare(operator.ne, other)  # type: ignore[no-any-return]

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise TypeError("a variable has no value of its own: ask result.value(variable)")

    def __repr__(self) -> str:
        return algebra_of(self._owner, self._merged(), self._constant)


class Variable(Expression):
    """A variable of a model. A missing bound is infinite. For a binary one, `~x` is `1 - x`."""

    __slots__ = ("_name",)
    _owner: Builder

    def __init__(self, owner: Builder, col: int, name: str) -> None:
        self._owner, self._terms, self._size, self._constant = owner, [(col, 1)], 1, 0
        self._sign, self._name = 1, name

    @property
    def _col(self) -> int:
        return self._terms[0][0]  # type: ignore[return-value]

    @property
    def name(self) -> str:
        return self._name

    @property
    def lower(self) -> Number | float:
        return read_back(self._owner.limits(self._col)[0], self._owner.is_exact)

    @lower.setter
    def lower(self, bound: Scalar | None) -> None:
        self._assign(0, bound)

    @property
    def upper(self) -> Number | float:
        return read_back(self._owner.limits(self._col)[1], self._owner.is_exact)

    @upper.setter
    def upper(self, bound: Scalar | None) -> None:
        self._assign(1, bound)

    def _assign(self, end: int, bound: Scalar | None) -> None:
        integer = self._owner.domain(self._col).integer
        self._owner.assign(self._col, end, assigned_bound(self.name, end, bound, integer))

    def __invert__(self) -> Expression:
        if not is_binary(self._owner.domain(self._col)):
            raise TypeError(f"only a binary variable can be negated, and {self.name} is not one")
        return 1 - self

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False, repr=False)
class Row:
    """A comparison of two expressions, to give to `Model.add` or `Model.reify`."""

    _difference: Expression
    _relation: str

    def __bool__(self) -> bool:
        raise TypeError(
            "a row is not true or false until it is solved: "
            "give it to Model.add, and write a <= x <= b as two rows"
        )

    def __repr__(self) -> str:
        owner, terms, constant = parts_of(self._difference)
        relation = "==" if self._relation == "=" else self._relation
        return f"{algebra_of(owner, terms, 0)} {relation} {show(-meant(constant))}"


def _boxed(operand: Any) -> Any:
    """Beside objects, numpy would turn float32s into doubles, which have other digits."""
    if not isinstance(operand, np.ndarray | np.generic) or operand.dtype != np.float32:
        return operand
    return np.fromiter(np.ravel(operand), object).reshape(np.shape(operand))


def _elementwise(comparison: np.ufunc) -> Callable[["Array", Any], Any]:
    return lambda array, other: comparison(array, _boxed(other), dtype=object)


def _arithmetic(method: Callable[[Any, Any], Any]) -> Callable[["Array", Any], Any]:
    return lambda array, other: method(array, _boxed(other))


class Array(np.ndarray[Any, np.dtype[Any]]):
    """A numpy array of expressions. Comparing it gives an array of rows."""

    __slots__ = ()  # so that `x.upper = 4` raises, and is not ignored

    __ge__ = _elementwise(np.greater_equal)
    __le__ = _elementwise(np.less_equal)
    __gt__ = _elementwise(np.greater)
    __lt__ = _elementwise(np.less)
    __eq__ = _elementwise(np.equal)
    __ne__ = _elementwise(np.not_equal)
    __add__ = __radd__ = _arithmetic(np.ndarray.__add__)
    __mul__ = __rmul__ = _arithmetic(np.ndarray.__mul__)
    __sub__ = _arithmetic(np.ndarray.__sub__)
    __rsub__ = _arithmetic(np.ndarray.__rsub__)
    __matmul__ = _arithmetic(np.ndarray.__matmul__)
    __rmatmul__ = _arithmetic(np.ndarray.__rmatmul__)

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        return array[()] if array.ndim == 0 else array.view(Array)


class Parts(NamedTuple):
    """An expression, as the rest of the package sees it."""

    #: None for a constant.
    owner: Builder | None
    terms: dict[Factor, Coefficient]
    constant: Coefficient


def parts_of(value: Operand) -> Parts:
    whole = expression(value)
    return Parts(whole._owner, whole._merged(), whole._constant)


def sides_of(row: Row) -> tuple[Expression, str]:
    """The left side less the right, and its relation to 0."""
    return row._difference, row._relation


def expression(value: object) -> Expression:
    return value if isinstance(value, Expression) else Expression(None, [], number(value))


def total(variables: Iterable[Variable], owner: Builder) -> Expression:
    """`sum`, but quicker."""
    return Expression(owner, [variable._terms[0] for variable in variables], 0)


def maximum(operands: Iterable[Operand]) -> Expression:
    """The largest of some expressions and numbers, as an expression."""
    return _maximum(_operands(operands, "maximum"), "maximum")


def minimum(operands: Iterable[Operand]) -> Expression:
    """The smallest of some expressions and numbers, as an expression."""
    return -_maximum([-each for each in _operands(operands, "minimum")], "minimum")


def piecewise(x: Operand, breakpoints: Iterable[Scalar], values: Iterable[Scalar]) -> Expression:
    """The function of `x` that has those values at the breakpoints, and is linear in between.

    The breakpoints rise. A model that uses it keeps `x` from the first of them to the last.
    """
    owner = (argument := expression(x))._owner
    ends, heights = (
        [_form(expression(number(n)), owner).constant for n in each]
        for each in (breakpoints, values)
    )
    if len(ends) != len(heights) or len(ends) < 2:
        raise ValueError("piecewise needs two or more breakpoints, and a value for each")
    if any(left >= right for left, right in pairwise(ends)):
        raise ValueError(
            "each breakpoint must be above the one before: for a jump, add a binary variable"
        )
    helper = piecewise_of(form := _form(argument, owner), list(zip(ends, heights, strict=True)))
    if owner is not None and form.terms:
        return Expression(owner, [(Function(helper, domain_for(owner, helper), "piecewise"), 1)], 0)
    if not ends[0] <= form.constant <= ends[-1]:
        raise ValueError(f"{show(form.constant)} lies outside the breakpoints")
    return Expression(owner, [], helper.value(lambda _: 0))


def _operands(operands: Iterable[Operand], name: str) -> list[Expression]:
    if isinstance(operands, Mapping):
        operands = operands.values()
    elif isinstance(operands, np.ndarray):
        operands = operands.flat
    elif not isinstance(operands, Iterable):
        raise TypeError(f"{name} takes one list of expressions, as in {name}([x, y])")
    if not (found := list(map(expression, operands))):
        raise ValueError(f"there is no {name} of no expressions")
    return found


def _owner_of(operands: Iterable[Expression]) -> Builder | None:
    owners = {each._owner for each in operands} - {None}
    if len(owners) > 1:
        raise ValueError(_MIXED)
    return next(iter(owners), None)


def _form(operand: Expression, owner: Builder | None) -> Form:
    """Inside a function, a float is read once and for all, as no solve can read it anew."""
    reading = written if owner is not None and owner.is_exact else meant
    merged = operand._merged()
    if owner and any(reading(n) != written(n) for n in (*merged.values(), operand._constant)):
        owner.has_reread = True
    terms = ((factor, reading(coef)) for factor, coef in merged.items())
    return LinearForm(tuple(term for term in terms if term[1]), reading(operand._constant))


def _maximum(operands: list[Expression], spelling: str) -> Expression:
    owner = _owner_of(operands)
    forms = list(dict.fromkeys(_form(each, owner) for each in operands))
    if owner is None or not any(form.terms for form in forms):
        return Expression(owner, [], max(form.constant for form in forms))
    if len(forms) == 1:
        return operands[0]
    if is_too_fine(owner, forms):
        return _maximum_by_choice(owner, operands, spelling)
    return Expression(owner, [maximum_of(owner, forms, spelling)], 0)


def _maximum_by_choice(owner: Builder, operands: list[Expression], spelling: str) -> Expression:
    """With no column for its value, so that its coefficients may have any number of digits."""
    middle = len(operands) // 2
    first, second = (_maximum(half, spelling) for half in (operands[:middle], operands[middle:]))
    forms = _form(first, owner), _form(second, owner)
    first, second = (Expression(owner, list(form.terms), form.constant) for form in forms)
    return first + _product(Expression(owner, [(reaches(*forms), 1)], 0), second - first)


def _product(first: Expression, second: Expression) -> Expression:
    """Each binary term of one operand multiplies the whole of the other. If neither is binary, the
    one with fewer values will be spelled in binary digits."""
    owner = _owner_of([first, second])
    forms = sorted((_form(each, owner) for each in (first, second)), key=lambda f: len(f.terms))
    if owner is None:
        return expression(forms[0].constant * forms[1].constant)
    forms.sort(key=lambda form: not _has_binary_terms(owner, form))
    one, other = forms
    if _has_binary_terms(owner, one):
        lefts = [LinearForm((term,)) for term in one.terms]
    else:
        one, other = sorted(forms, key=lambda form: span_of(owner, form))
        if span_of(owner, one) == math.inf:
            raise TypeError(
                f"the product of {first!r:.60} and {second!r:.60} is not linear: "
                "one of its two sides must have only integers with bounds"
            )
        lefts = _parts(owner, one)
    terms: list[tuple[Factor, Coefficient]] = []
    for left in lefts:
        terms += [product_of(owner, left, right) for right in _parts(owner, other)]
        terms += left.times(other.constant).terms
    terms += other.times(one.constant).terms
    return Expression(owner, [term for term in terms if term[1]], one.constant * other.constant)


def _has_binary_terms(owner: Builder, form: Form) -> bool:
    return all(is_binary(domain_in(owner, factor)) for factor, _ in form.terms)


def _parts(owner: Builder, form: Form) -> list[Form]:
    """Its terms: together, unless one column could not hold their sum."""
    whole = [LinearForm(form.terms)] if form.terms else []
    return [LinearForm((term,)) for term in form.terms] if is_too_fine(owner, whole) else whole


def algebra_of(
    owner: Builder | None,
    terms: Mapping[Factor, Coefficient],
    constant: Coefficient,
    depth: int = 0,
) -> str:
    """As in `2 x - y + 3`. A long sum is cut short."""
    parts: list[tuple[Number, str]] = []
    for factor, coef in islice(
        ((f, meant(c)) for f, c in terms.items() if meant(c)), _LONGEST_REPR
    ):
        assert owner is not None
        if isinstance(factor, int):
            parts.append((coef, owner.name(factor)))
        else:
            parts.append(
                (-coef if factor.spelling == "minimum" else coef, _call(owner, factor, depth))
            )
    if len(terms) > _LONGEST_REPR:
        parts.append((1, f"... ({len(terms):,} terms in all)"))
    if meant(constant) or not parts:
        parts.append((meant(constant), ""))
    words = []
    for coef, name in parts:
        size = "" if name and abs(coef) == 1 else show(max(coef, -coef))
        words += ["-" if coef < 0 else "+", f"{size} {name}".strip() if size else name]
    return "-" * (words[0] == "-") + " ".join(words[1:])


def _call(owner: Builder, function: Function, depth: int) -> str:
    if depth > 5:
        return "..."
    forms, sign = function.helper.forms, -1 if function.spelling == "minimum" else 1
    texts = [
        algebra_of(owner, {f: sign * c for f, c in form.terms}, sign * form.constant, depth + 1)
        for form in forms[: 1 if function.spelling in ("abs", "piecewise") else _LONGEST_REPR]
    ]
    if function.spelling == "*":
        pairs = zip(texts, forms, strict=True)
        return " * ".join(f"({text})" if len(form.terms) > 1 else text for text, form in pairs)
    return f"{function.spelling}({', '.join(texts + ['...'] * (len(forms) > _LONGEST_REPR))})"
