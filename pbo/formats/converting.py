"""Writes a model in any format, for `convert` and `Model.write`."""

from collections.abc import Callable, Iterator
from importlib import import_module

from pbo.core.problem import largest
from pbo.formats.opb import writer as opb_writer
from pbo.model.flat import FlatModel
from pbo.system.saving import save
from pbo.system.suffixes import WRITTEN, extension, is_read_only


def converted(model: FlatModel, to: str, warn: Callable[[str], None]) -> Iterator[str]:
    """Raises `InputError` if the format cannot hold the model."""
    if to == "opb":
        standard = opb_writer.bounded(model)
        if (factor := opb_writer.objective_factor(standard.flat)) > 1:
            warn(f"OPB has no fractions, so the objective is multiplied by {factor}")
        return opb_writer.lines_of(standard)
    numbers = [model.rows.coefs, model.rows.rhs]
    numbers += [model.objective.coefs] if model.objective else []
    if max(map(largest, numbers)) >= 10**15:
        warn("some numbers have over 15 digits: floating-point solvers will round them")
    lines: Iterator[str] = import_module(f"pbo.formats.{to}.writer").lines(model)
    return lines


def write(model: FlatModel, path: str, warn: Callable[[str], None]) -> None:
    if extension(path) not in WRITTEN or is_read_only(path):
        raise ValueError(f"{path!r} must end in .opb, .lp or .mps, and then maybe .gz, .bz2 or .xz")
    if model.later_objectives:
        raise ValueError("a file has one objective, and the model has several")
    save(path, converted(model, extension(path), warn))
