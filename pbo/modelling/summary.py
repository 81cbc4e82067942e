"""The few lines that a notebook shows of a model or a result."""

from collections.abc import Iterable
from html import escape

from pbo.errors import printable


def html_table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    """Names and values are text, which neither the browser nor MathJax may read otherwise."""
    cells = "".join(
        f'<tr><th style="text-align:left">{_text(label)}</th><td>{_text(value)}</td></tr>'
        for label, value in rows
    )
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{title}</caption>{cells}</table>'


def _text(text: str) -> str:
    return escape(printable(text if len(text) <= 80 else f"{text[:77]}..."))
