"""What the writers share: the names and numbers of a linear model."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from pbo.core.decimals import Number, approximately, is_decimal, ratio, show
from pbo.errors import printable
from pbo.model.builder import INFINITE
from pbo.model.flat import BINARY, FlatModel, StatedDomain
from pbo.model.linear import linearise
from pbo.model.numbers.readings import Rounded, of_decimal

#: A right side that is scaled down keeps so many digits before its point.
_DIGITS = 12


class SheetRow(NamedTuple):
    name: str
    terms: list[tuple[int, Number]]
    relation: str
    rhs: Number
    #: The name of a variable, and the value without which the row need not hold.
    indicator: tuple[str, int] | None


class Sheet:
    """A model as LP and MPS state it, in names that the format allows."""

    def __init__(self, source: FlatModel, allowed: Callable[[str], object]) -> None:
        linear = linearise(source)
        self._model, self._scales = linear.model, source.scales
        self._origins = linear.origins.tolist()
        model = linear.model
        used = {*model.rows.cols.tolist(), *(max(lit, ~lit) for lit in model.conditions.values())}
        used.update(model.objective.cols.tolist() if model.objective else ())
        cols = [col for col, name in enumerate(model.names) if name or col in used]
        #: The place of each column that is written.
        self._places = {col: place for place, col in enumerate(cols)}
        # An empty sum needs a variable to be written with.
        wanted = [model.names[col] for col in cols] or [""]
        self.names = legal_names(wanted, allowed, "v")
        self.renamed = [
            f"{new} is {printable(old)[:200]}"
            for new, old in zip(self.names, wanted, strict=True)
            if old and new != old
        ]
        self.domains = [source.domain(col) for col in cols] or [BINARY]
        labels = ["obj", *(source.row_names.get(origin, "") for origin in self._origins)]
        self.objective_name, *self._row_names = legal_names(labels, allowed, "r")
        self.maximise, self.is_rowless = source.maximise, not self._origins
        self.costs: list[tuple[int, Number]] = []
        if objective := linear.model.objective:
            self.costs = [(self._places[col], cost) for col, cost in objective.terms().items()]
            if objective.constant:
                # Readers differ on a bare constant in LP, and on its sign in MPS.
                self.costs.append((len(self.names), objective.constant))
                self.names = legal_names([*self.names, "Constant"], allowed, "v")
                self.domains.append(StatedDomain(1, 1, False))

    def rows(self) -> Iterator[SheetRow]:
        """Each row with the decimals that it came with; whole, if it has other fractions."""
        rows = self._model.rows
        for row, (name, origin) in enumerate(zip(self._row_names, self._origins, strict=True)):
            span = slice(rows.starts[row], rows.starts[row + 1])
            cols, coefs = rows.cols[span].tolist(), rows.coefs[span].tolist()
            scale, relation = self._scales.get(origin, 1), "=" if rows.equal[row] else ">="
            scale = scale if is_decimal(ratio(1, scale)) else 1
            if (size := abs(int(rows.rhs[row])) // scale) >= INFINITE:  # which is read as none
                scale *= 10 ** (len(show(size)) - _DIGITS)
            if relation == ">=" and coefs and coefs[0] < 0:
                scale, relation = -scale, "<="
            pairs = zip(cols, coefs, strict=True)
            terms = [(self._places[col], ratio(coef, scale)) for col, coef in pairs]
            indicator = None
            if (lit := self._model.conditions.get(row)) is not None:
                indicator = self.names[self._places[max(lit, ~lit)]], int(lit >= 0)
            yield SheetRow(name, terms, relation, ratio(int(rows.rhs[row]), scale), indicator)


def spell(number: Number) -> str:
    """A decimal that is read back as this number, if there is one, or else as the same double.

    Zeros after its last digit show that one which is long, or repeats, was not rounded.
    """
    if not is_decimal(number):
        return approximately(number)
    text = show(number)
    if number.denominator > 1 and isinstance(of_decimal(text), Rounded):
        return text + "0" * (21 - len(text.lstrip("-0.").replace(".", "")))
    return text


def legal_names(wanted: Sequence[str], allowed: Callable[[str], object], prefix: str) -> list[str]:
    """Distinct names: those wanted where allowed, else the nearest, else `prefix` and a number."""
    taken = set(wanted)
    spare = (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
    names: dict[str, None] = {}
    for name in wanted:
        if name in names or not allowed(name):
            name = re.sub(r"[^A-Za-z0-9_]", "_", name.removesuffix("]"))
            if name in taken or not allowed(name):
                name = next(spare)
            taken.add(name)
        names[name] = None
    return list(names)
