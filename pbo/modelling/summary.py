"""The few lines that sum up a model or a result."""

import re
from collections.abc import Iterable
from html import escape

from pbo.errors import printable

_INDEX, _UNNAMED = re.compile(r"(?<=.)(\[.*\]|\(.*\)|_?\d[\d_]*)$"), re.compile(r"row \d")
_MARKS = {"[": "[…]", "(": "(…)", "_": "_…"}


def html_table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    """Names and values are text, which neither the browser nor MathJax may read otherwise."""
    cells = "".join(
        f'<tr><th style="text-align:left">{_text(label)}</th><td>{_text(value)}</td></tr>'
        for label, value in rows
    )
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{title}</caption>{cells}</table>'


def _text(text: str) -> str:
    return escape(printable(text if len(text) <= 80 else f"{text[:77]}..."))


def grouped(names: Iterable[str]) -> list[str]:
    """The names, with those that differ only in an index counted, as in `84 of cover[…]`."""
    families: dict[str, list[str]] = {}
    for name in names:
        index = _INDEX.search(name)
        stem = "row …" if _UNNAMED.match(name) else name
        if index and stem is name:
            stem = name[: index.start()] + _MARKS.get(index[0][0], "…")
        families.setdefault(stem, []).append(name)
    largest_first = sorted(families.items(), key=lambda pair: -len(pair[1]))
    return [f"{len(own):,} of {stem}" if own[1:] else own[0] for stem, own in largest_first]
