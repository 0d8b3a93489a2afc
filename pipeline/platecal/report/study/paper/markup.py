"""Prose with citations and exponents, to be set as plain text, HTML or LaTeX.

They are marked by control characters, which no user's name may hold.
"""

import re
from collections.abc import Callable, Iterable
from html import escape

from platecal.core.latex import latex_text
from platecal.report.study.paper.references import REFERENCES

_MARKED = re.compile(r"\x01([\w,]+)\x01|\x02([^\x02]+)\x02")


def cite(*keys: str) -> str:
    """A citation of the works with these keys of `REFERENCES`."""
    return f"\x01{','.join(keys)}\x01"


def raised(exponent: str) -> str:
    """An exponent."""
    return f"\x02{exponent}\x02"


def with_exponents(formula: str) -> str:
    """Mark the exponents of a formula such as `0.3 Re^0.7 Pr^(1/3)`."""
    return re.sub(r"\^(?:\(([^()]+)\)|(-?[\d.]+))", lambda at: raised(at[1] or at[2]), formula)


def cited(texts: Iterable[str]) -> list[str]:
    """The keys of the works that `texts` cite, in the order of a list of references."""
    found = {key for text in texts for at in _MARKED.finditer(text) for key in _keys(at[1])}
    return sorted(found)


def as_plain(text: str) -> str:
    """For a word processor."""
    return _set(text, str, _author_year, lambda power: f"^({power})")


def as_html(text: str) -> str:
    """Escaped for a page."""
    return _set(text, escape, lambda keys: escape(_author_year(keys)), "<sup>{}</sup>".format)


def as_latex(text: str) -> str:
    """Escaped for a document that loads natbib."""
    escaped = _set(
        text,
        latex_text,
        lambda keys: rf"\citep{{{','.join(keys)}}}",
        lambda power: rf"\ensuremath{{^{{{power}}}}}",
    )
    return escaped.replace(" \\%", "\\,\\%")


def _keys(marked: str | None) -> list[str]:
    return marked.split(",") if marked else []


def _author_year(keys: list[str]) -> str:
    return f"({'; '.join(REFERENCES[key].short for key in keys)})"


def _set(
    text: str,
    words: Callable[[str], str],
    citation: Callable[[list[str]], str],
    exponent: Callable[[str], str],
) -> str:
    parts, end = [], 0
    for at in _MARKED.finditer(text):
        marked = citation(_keys(at[1])) if at[1] else exponent(at[2])
        parts += [words(text[end : at.start()]), marked]
        end = at.end()
    return "".join([*parts, words(text[end:])])
