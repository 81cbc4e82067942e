"""Plots: both bounds over time, the root bound by round of cuts, and the cactus plot."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from importlib import import_module
from itertools import cycle
from os import PathLike
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings

from pbo.core.decimals import Number
from pbo.core.tables import number
from pbo.errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: (seconds, best objective, proven bound) at each change.
History = Sequence[tuple[float, Number | None, Number | None]]

#: The colours of Okabe and Ito, which readers with any colour vision can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
#: The share of a solve's time whose values need not fit on the chart.
_FIRST_MOMENTS = 0.05
_MARKERS = "os^Dv"
_DASH = 2
#: The fewest and the most significant digits of a number in a legend.
_FEWEST, _MOST = 6, 15
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 13),
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "lines.markersize": 4,
}


@contextmanager
def _panels(path: str | PathLike[str] | None, count: int = 1) -> Iterator[list["Axes"]]:
    """The axes of a figure that is saved on leaving or, with no path, left to pyplot to show."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    width, height = (8, 4.5) if count == 1 else (6, 3.4)
    # A name may have a letter that the font lacks. It is drawn as a box, which is warning enough.
    with rc_context(_STYLE), catch_warnings(action="ignore", category=UserWarning):
        make = import_module("matplotlib.pyplot").figure if path is None else Figure
        figure = make(figsize=(width * columns, height * rows), layout="constrained")
        yield [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
        if path is not None:
            figure.savefig(path, dpi=min(150, 900 // columns))


def _label(text: str, longest: int = 60) -> str:
    text = printable(text)
    return text if len(text) <= longest else "..." + text[3 - longest :]


def _rounded(value: Number, other: Number | None = None) -> str:
    """For a legend: few digits, but the whole part, and enough to tell it from `other`."""

    def at(exact: Number, digits: int) -> Fraction:
        if abs(exact) < 10**_MOST:
            digits = max(digits, len(str(abs(int(exact)))))
        context = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
        return Fraction(context.divide(exact.numerator, exact.denominator))

    choices = range(_FEWEST, _MOST + 1) if other is not None else ()
    digits = next((d for d in choices if at(value, d) != at(other or 0, d)), _FEWEST)
    return number(at(value, digits), digits, _MOST)


def _finish(axes: "Axes", title: str, x_label: str, nothing: str) -> None:
    axes.set_title(_label(title), loc="left")
    axes.set_xlabel(x_label)
    if lines := axes.get_lines():
        # Given outright, a label may start with an underscore.
        labels = [str(line.get_label()) for line in lines]
        axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        axes.text(0.5, 0.5, nothing, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])


class _Scale:
    """Brings exact objective values into the range and the precision of floats."""

    def __init__(self, values: Sequence[Number]) -> None:
        low, high = Fraction(min(values, default=0)), Fraction(max(values, default=0))
        self._origin = low if abs(low) > 10**9 * (high - low) > 0 else Fraction(0)
        size = max(abs(low - self._origin), abs(high - self._origin)) or Fraction(1)
        exponent = round(math.log10(size.numerator) - math.log10(size.denominator))
        self._unit = Fraction(10) ** exponent if abs(exponent) > 12 else 1
        self.label = "objective"
        if self._origin:
            self.label += f" {'+' if low < 0 else '-'} {number(abs(low))}"
        if self._unit != 1:
            self.label += f", in units of 1e{exponent}"

    def __call__(self, value: Number) -> float:
        return float((value - self._origin) / self._unit)


def _zoom(axes: "Axes", history: History, scale: _Scale) -> None:
    """Lets the wild values of the first moments run off the chart, so the rest can be read."""
    if not history:
        return
    start = history[0][0] + _FIRST_MOMENTS * (history[-1][0] - history[0][0])
    first = max(k for k, (at, _, _) in enumerate(history) if at <= start)
    values = [scale(value) for _, *both in history[first:] for value in both if value is not None]
    if values and (span := max(values) - min(values)):
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, min(values) - span), min(top, max(values) + span))


def plot_progress(history: History, path: str | PathLike[str] | None, title: str) -> "Axes":
    """Draws a solve's best objective and proven bound, each held until it changes."""
    scale = _Scale([value for _, *values in history for value in values if value is not None])
    with _panels(path) as (axes,):
        for index, name in enumerate(("best solution", "proven bound")):
            points = [(at, value) for at, *both in history if (value := both[index]) is not None]
            if not points:
                continue
            steps = [now for k, now in enumerate(points) if not k or now[1] != points[k - 1][1]]
            other = history[-1][2] if index == 0 else history[-1][1]
            axes.step(
                [*(at for at, _ in steps), history[-1][0]],
                [scale(value) for _, value in (*steps, steps[-1])],
                where="post",
                color=_COLOURS[index],
                marker=_MARKERS[index] if len(steps) <= 60 else "",
                markevery=slice(len(steps)),
                label=f"{name}\n{_rounded(steps[-1][1], other)}",
            )
        axes.set_xlim(left=0)
        _zoom(axes, history, scale)
        axes.set_ylabel(scale.label)
        _finish(axes, title, "seconds", "no solution's objective and no bound to show")
    return axes


def plot_rounds(
    files: Sequence[tuple[str, Mapping[str, Sequence[Number]], Number | None, bool]],
    path: str | PathLike[str],
) -> None:
    """Draws a panel for each (name, bound by family and round, best objective, is optimal)."""
    from matplotlib.ticker import MaxNLocator

    with _panels(path, len(files)) as panels:
        for axes, (name, rounds, best, is_optimal) in zip(panels, files, strict=True):
            values = [bound for bounds in rounds.values() for bound in bounds]
            scale = _Scale(values if best is None else [*values, best])
            if best is not None:
                label = f"{'optimum' if is_optimal else 'best found'}\n{_rounded(best)}"
                axes.axhline(scale(best), color="grey", linestyle="--", label=label)
            longest = max(map(len, rounds.values()), default=0)
            styles = zip(rounds.items(), cycle(_COLOURS), cycle(_MARKERS))
            for place, ((family, bounds), colour, marker) in enumerate(styles):
                if bounds:
                    # Each line has dashes of its own, so that equal bounds show every colour.
                    gap = _DASH * (len(rounds) - 1)
                    is_shared = sum(each[-1:] == bounds[-1:] for each in rounds.values()) > 1
                    # A family that has stopped keeps its bound, with no marks, to the last round.
                    axes.plot(
                        list(map(scale, [*bounds, *[bounds[-1]] * (longest - len(bounds))])),
                        color="black" if family == "all" else colour,
                        linestyle=(_DASH * place, (_DASH, gap)) if is_shared else "-",
                        marker=marker,
                        markersize=4 + 1.5 * (len(rounds) - 1 - place) * is_shared,
                        markerfacecolor="none",
                        markevery=slice(0, len(bounds), 1 + longest // 25),
                        label=family,
                    )
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.set_ylabel(scale.label)
            _finish(axes, name, "round of cuts (0 is the plain LP)", "no bound to show")


def plot_cactus(
    times: Mapping[str, Sequence[float]], files: int, time_limit: float, path: str | PathLike[str]
) -> None:
    """Draws, for each configuration, how many files it proves within a given time each."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

    fastest = min((seconds for each in times.values() for seconds in each), default=0)
    start = min(max(0.8 * fastest, 0.001), time_limit / 10)
    with _panels(path) as (axes,):
        for (name, each), colour, marker in zip(times.items(), cycle(_COLOURS), cycle(_MARKERS)):
            axes.step(
                [start, *sorted(max(seconds, start) for seconds in each), time_limit],
                [*range(len(each) + 1), len(each)],
                where="post",
                color=colour,
                marker=marker,
                markevery=slice(1, len(each) + 1, 1 + len(each) // 40),
                label=f"{_label(name, 30)} ({len(each)})",
            )
        axes.set(xscale="log", xlim=(start, time_limit), ylim=(0, files * 1.03))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylabel("files proved")
        _finish(axes, f"Files proved, of {files}", "seconds allowed for each file", "")
