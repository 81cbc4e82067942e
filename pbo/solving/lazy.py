"""Lazy rows: the user's function judges each candidate, and the rows that it returns are kept."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from pbo.core.problem import Numbers, Rows
from pbo.model.builder import Builder
from pbo.model.flat import FlatModel
from pbo.model.numbers.rereading import reread
from pbo.model.standard import StandardForm

if TYPE_CHECKING:
    from pbo.modelling.model import StatedRow


class Restart(Exception):
    """A lazy row needs new columns."""


class LazyRows:
    def __init__(self, ask: Callable[[Numbers], list["StatedRow"]]) -> None:
        """`ask` takes the values of the model's columns, and maybe more."""
        self._ask = ask
        self._rows: list[StatedRow] = []
        self._accepted: Numbers | None = None

    def extended(self, model: FlatModel) -> FlatModel:
        """The model with the rows so far, which are then no longer kept here."""
        rows, self._rows = self._rows, []
        return _with_rows(model, rows) if rows else model

    def judge(self, model: FlatModel, standard: StandardForm, values: Numbers) -> Rows | None:
        """None if the values are a solution, and else rows of the model."""
        rows = self._ask(values)
        bare = FlatModel(
            names=model.names, ranges=model.ranges, loose=model.loose, is_reread=model.is_reread
        )
        stated = _with_rows(bare, rows) if rows else bare
        if not rows or not stated.missed(_padded(stated, values)):
            self._accepted = values
            return None
        if self._accepted is not None and stated.missed(_padded(stated, self._accepted)):
            raise ValueError("the lazy function returned a row that a solution it accepted breaks")
        self._rows += rows
        if stated.helpers or stated.unequal or stated.spans:
            raise Restart
        if standard.box:
            standard.box.note_lazy_rows()
        return stated.rows


def _with_rows(model: FlatModel, rows: list["StatedRow"]) -> FlatModel:
    builder = Builder(model)
    for row in rows:
        builder.add_row(*row.over(builder), "a lazy row")
    return reread(builder.build())[0] if model.is_reread else builder.build()


def _padded(model: FlatModel, values: Numbers) -> Numbers:
    return model.point(dict(enumerate(values.tolist()))) if model.helpers else values
