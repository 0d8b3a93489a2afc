"""A LaTeX article with the equations, and its own BibTeX entry."""

import re

from platecal.core.latex import latex_text
from platecal.export.description import Description
from platecal.export.dialects import Dialect
from platecal.export.formula import Formula, Term
from platecal.inputs.files import file_stem

# In numbers, variables and operators.
_LONGEST_LINE = 32


def _number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", f"{value:.6g}")


_MATH = Dialect(
    {
        "re": r"\mathrm{Re}",
        "pr": r"\mathrm{Pr}",
        "multiply": r"{0} \, {1}",
        "divide": r"\frac{{{0}}}{{{1}}}",
        "power": "{0}^{{{1}}}",
        "sqrt": r"\sqrt{{{0}}}",
        "exp": r"\exp\left({0}\right)",
        "log": r"\ln\left({0}\right)",
        "log10": r"\log_{{10}}\left({0}\right)",
        "minimum": r"\min\left({0}, {1}\right)",
        "maximum": r"\max\left({0}, {1}\right)",
        "where": r"\left\lbrace\begin{{array}}{{ll}} {1} & \mbox{{if }} {0} \\ "
        r"{2} & \mbox{{otherwise}} \end{{array}}\right.",
    },
    _number,
    r"\left({0}\right)",
    enclosed=(("divide", 0), ("divide", 1), ("power", 1)),
)


def _size(term: Term) -> int:
    return 1 + sum(map(_size, term.operands)) if isinstance(term, Formula) else 1


def _symbol_for(term: Term, parts: dict[str, Formula]) -> Formula:
    return parts.setdefault(_MATH.write(term), Formula(f"x_{{{len(parts) + 1}}}"))


def _shortened(term: Term, parts: dict[str, Formula]) -> Term:
    """Give symbols to a formula's cases, and to parts that make it too long, and list them."""
    if not isinstance(term, Formula) or not term.operands:
        return term
    operands = [_shortened(operand, parts) for operand in term.operands]
    while 1 + sum(map(_size, operands)) > _LONGEST_LINE:
        longest = max(operands, key=_size)
        operands[operands.index(longest)] = _symbol_for(longest, parts)
    short = Formula(term.name, tuple(operands))
    return _symbol_for(short, parts) if term.name == "where" else short


def write(description: Description, stem: str) -> str:
    """Return a LaTeX article with the equations and notes. `stem` is not used."""
    key = "platecal-" + file_stem(description.name).replace("_", "-").replace(".", "-")
    lines = [
        # Named after the document, so that it cannot replace a bibliography of the user's.
        r"\begin{filecontents*}[overwrite]{\jobname-platecal.bib}",
        *_bibtex(description, key),
        r"\end{filecontents*}",
        r"\documentclass{article}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage{graphicx}",
        r"\newcommand{\fitwidth}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}"
        r"{!}{$\displaystyle #1$}}",
        r"\begin{document}",
        r"\raggedright",
        rf"\section*{{Correlation {latex_text(description.name)}}}",
        rf"From~\cite{{{key}}}, with coefficients rounded to six figures:",
    ]
    parts: dict[str, Formula] = {}
    terms = ((r"\mathrm{Nu}", description.nusselt), ("f", description.friction))
    equations = [
        f"{symbol} = {_MATH.write(_shortened(term, parts))}"
        for symbol, term in terms
        if term is not None
    ]
    equations += [f"{symbol.name} = {text}" for text, symbol in parts.items()]
    for equation in equations:
        lines += [r"\begin{equation}\fitwidth{", f"  {equation}", r"}\end{equation}"]
    for heading, notes in description.notes().items():
        # The braces keep a leading [ from being read as the item's label.
        items = [rf"  \item{{}} {latex_text(note)}" for note in notes]
        lines += [rf"\subsection*{{{heading}}}", r"\begin{itemize}", *items, r"\end{itemize}"]
    lines += [r"\bibliographystyle{plain}", r"\bibliography{\jobname-platecal}", r"\end{document}"]
    return "\n".join(lines) + "\n"


def _bibtex(description: Description, key: str) -> list[str]:
    provenance = description.provenance
    fields = {
        "key": "platecal",
        "title": "{" + latex_text(f"Plate heat-transfer correlation {description.name}") + "}",
        "howpublished": latex_text(provenance["source"]),
        "note": latex_text(f"Exported by {provenance['exported by']}"),
    }
    if "citation" in provenance and (year := re.search(r"\b(19|20)\d\d$", provenance["source"])):
        fields["year"] = year[0]
    return [f"@misc{{{key},", *(f"  {name} = {{{text}}}," for name, text in fields.items()), "}"]
