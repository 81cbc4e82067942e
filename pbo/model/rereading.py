"""From a model as written to the model that its author meant, before floats rounded its numbers.

Each rounded number becomes the fraction that it stands for. A right side that may have been
computed from rounded numbers gets their error as slack. After this there is no tolerance anywhere.
"""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from pbo.decimals import Number, approximately, ratio, show, to_float
from pbo.errors import quoted
from pbo.model import algebra
from pbo.model.flat import FlatModel, Objective
from pbo.model.rounded import DOUBLE, SINGLE, Rounded, Rounding
from pbo.problem import Rows

#: The most relative error that is put down to adding up a row. Sums of float32s reach it.
_MAX_SUM_ERROR = 5e-7
#: A rounded right side this far below every coefficient is what cancellation left of a zero.
_NEGLIGIBLE = 2**40


def reread(model: FlatModel) -> tuple[FlatModel, list[str]]:
    """The model as meant, and what its author should be told about that."""
    objective = model.objective
    findings = _Findings()
    if objective is not None and objective.rounding is not None:
        objective = _reread_objective(objective, objective.rounding, findings)
    replaced: dict[int, tuple[dict[int, int], int, bool]] = {}
    scales, spans, soft = {}, {}, {}
    for index, rounding in model.roundings.items():
        if rounding.penalty is not None:
            soft[index] = findings.meant(rounding.penalty)
        row = _Row(model, index, rounding)
        if row.reread(findings):
            replaced[index] = row.terms, row.rhs, rounding.relation in ("=", "!=")
            scales[index] = row.scale
            if row.span:
                spans[index] = row.span
    rows = model.rows
    if replaced:
        order = np.arange(len(rows))
        order[list(replaced)] = len(rows) + np.arange(len(replaced))
        rows = algebra.take(algebra.stack([rows, Rows.of(replaced.values())]), order)
    meant = replace(
        model,
        rows=rows,
        scales=model.scales | scales if scales else model.scales,
        spans=spans,
        soft=model.soft | soft if soft else model.soft,
        objective=objective,
        roundings={},
        is_reread=True,
    )
    return meant, findings.notices(model)


@dataclass
class _Findings:
    #: The first number that changed, and the first that only looks like a fraction.
    changed: Rounded | None = None
    repeating: Rounded | None = None
    slack_rows: list[int] = field(default_factory=list)

    def meant(self, number: Rounded) -> Number:
        self.note({0: number})
        return number.meant

    def note(self, terms: dict[int, Rounded]) -> None:
        if self.changed is None:
            self.changed = next((n for n in terms.values() if n.meant != n.written), None)
        if self.repeating is None:
            self.repeating = next((n for n in terms.values() if n.repeats is not None), None)

    def notices(self, model: FlatModel) -> list[str]:
        parts, notices = [], []
        if number := self.changed:
            parts.append(
                "rounded numbers are read as the fractions that they stand for, "
                f"such as {approximately(abs(number.written), 20)} as {show(abs(number.meant))}"
            )
        if rows := self.slack_rows:
            others = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
            parts.append(
                f"the right side of {quoted(model.row_name(rows[0]))}{others} "
                "gets its rounding error as slack"
            )
        if parts:
            notices.append(
                "; ".join([*parts, "--exact or exact=True takes every digit as written"])
            )
        if (number := self.repeating) and number.repeats:
            notices.append(
                f"{approximately(abs(number.written), 20)} is taken as written, though it has the "
                f"first digits of {abs(number.repeats)}: if that is meant, give all 17 digits"
            )
        return notices


def _with_meant(
    terms: dict[int, int], scale: int, rounded: dict[int, Rounded], sign: int
) -> tuple[dict[int, int], int]:
    """The terms over `scale`, with those numbers as meant, over their least common denominator."""
    kept = [coef for col, coef in terms.items() if col not in rounded]
    divisor = math.gcd(scale, *kept)
    ratios = [number.meant.as_integer_ratio() for number in rounded.values()]
    common = math.lcm(scale // divisor, *{denominator for _, denominator in ratios})
    if kept:
        factor = common // (scale // divisor)
        terms = {col: coef // divisor * factor for col, coef in terms.items()}
    signed = sign * common
    terms.update(zip(rounded, [top * (signed // bottom) for top, bottom in ratios], strict=True))
    return terms, common


def _reread_objective(objective: Objective, rounding: Rounding, findings: _Findings) -> Objective:
    findings.note(rounding.terms)
    terms = dict(zip(objective.cols.tolist(), objective.coefs.tolist(), strict=True))
    terms, scale = _with_meant(terms, objective.scale, rounding.terms, 1)
    constant = ratio(objective.offset, objective.scale)
    offset = scale * (constant if rounding.rhs is None else -findings.meant(rounding.rhs))
    factor = offset.denominator
    row = Rows.of([({col: coef * factor for col, coef in terms.items()}, 0, False)])
    scale, maximise = scale * factor, objective.maximise
    return Objective(row.cols, row.coefs, offset.numerator, scale, maximise, as_written=objective)


class _Row:
    """`terms >= rhs`, or `rhs <= terms <= rhs + span`, in whole numbers over `scale`."""

    def __init__(self, model: FlatModel, index: int, rounding: Rounding) -> None:
        rows = model.rows
        places = slice(rows.starts[index], rows.starts[index + 1])
        self.terms = dict(zip(rows.cols[places].tolist(), rows.coefs[places].tolist(), strict=True))
        self.rhs, self.span = int(rows.rhs[index]), 0
        self.scale = model.scales.get(index, 1)
        self._index = index
        self._rounding = rounding

    def reread(self, findings: _Findings) -> bool:
        """Returns whether the row has changed."""
        relation, rounded, rhs = self._rounding[:3]
        sign, strict = -1 if relation in ("<=", "<") else 1, relation in ("<", ">")
        before, stated = (self.scale, self.rhs), self.rhs - strict
        # A copy of a coefficient is rounded just as that is.
        is_copy = rhs is not None and stated and abs(stated) in map(abs, self.terms.values())
        meant = written = ratio(stated, self.scale)
        if rhs is not None:
            meant = sign * findings.meant(rhs)
        if rounded:
            findings.note(rounded)
            self.terms, self.scale = _with_meant(self.terms, self.scale, rounded, sign)
        low = high = target = meant * self.scale
        if not is_copy:
            low, high = self._equal_values(written * self.scale, target)
        # A strict row excludes what counts as equal, and any other admits it.
        side = high if strict else low
        self.span = int(high - low) if relation in ("=", "!=") else 0
        if side != target or self.span:
            findings.slack_rows.append(self._index)
        if (factor := side.denominator) > 1:
            self.terms = {col: coef * factor for col, coef in self.terms.items()}
        self.scale, self.rhs = self.scale * factor, side.numerator + strict
        return bool(rounded or self.span) or before != (self.scale, self.rhs)

    def _equal_values(self, written: Number, meant: Number) -> tuple[Number, Number]:
        """The least and the greatest value of the left side that rounding could have made into the
        right side; if there is none, the right side."""
        coefs, rounding = [coef for coef in self.terms.values() if coef], self._rounding
        rhs, total = rounding.rhs, sum(coefs)
        # A short right side was typed, unless it is the total of the row, as for shares of 1.
        may_be_total = len(coefs) > 2 and 0 < abs(total - written) * 10**6 < abs(total)
        if not coefs or (rhs is None and not may_be_total):
            return meant, meant
        if rhs is not None and rhs.error and abs(written) * _NEGLIGIBLE < min(map(abs, coefs)):
            return 0, 0
        error = max([rounding.error, *[number.error for number in rounding.terms.values()]])
        coarsest = max(error, 0 if rhs is None else rhs.error)
        if not coarsest:
            return meant, meant
        # The sizes of the terms add up to the right side's, and twice that of those that cancel.
        mass = abs(written) + sum(map(abs, coefs)) - abs(total)
        step = math.gcd(*coefs)
        if meant % step == 0 and step > 4 * mass * Fraction(coarsest):
            return meant, meant
        fractional = sum(coef % self.scale != 0 for coef in coefs)
        error += min(fractional * (SINGLE if coarsest >= SINGLE else DOUBLE), _MAX_SUM_ERROR)
        slack = mass * Fraction(error)
        if rhs is not None:
            slack += Fraction(min(rhs.radius, to_float(abs(rhs.written)) + 1)) * self.scale
        elif abs(total - written) > slack:
            return meant, meant
        low = math.ceil(min(written - slack, meant) / Fraction(step)) * step
        high = math.floor(max(written + slack, meant) / Fraction(step)) * step
        return (low, high) if low <= high else (meant, meant)
