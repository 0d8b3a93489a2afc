"""The folder of files for a paper. A file that the user made or changed there is never replaced."""

import hashlib
import json
from pathlib import Path
from textwrap import fill

from platecal.display import figure_bytes
from platecal.inputs.files import csv_text, together, write_atomic
from platecal.report.study.paper.contents import Paper
from platecal.report.study.paper.items import PaperFigure, PaperTable
from platecal.report.study.paper.markup import as_latex, as_plain
from platecal.report.study.paper.references import REFERENCES

# The checksum of each file as it was written.
CHECKSUMS = ".written.json"
# A table with more lines than this may not fit a page.
_LONG_TABLE = 40


def write_paper(paper: Paper, folder: Path) -> list[str]:
    """Replace the files of an earlier run in `folder`. Returns the names of those that are kept."""
    if folder.exists() and not folder.is_dir():
        return [folder.name]
    files = paper_files(paper)
    unchanged = {path.name for path in written_files(folder)} - {CHECKSUMS}
    kept = [name for name in files if name not in unchanged and (folder / name).exists()]
    written = {name: data for name, data in files.items() if name not in kept}
    with together(removing=[folder / name for name in unchanged - written.keys()]):
        for name, data in written.items():
            write_atomic(folder / name, data)
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in written.items()}
        if digests or unchanged:
            index = {"format_version": 1, "sha256": digests}
            write_atomic(folder / CHECKSUMS, json.dumps(index, indent=1) + "\n")
    return [f"{folder.name}/{name}" for name in kept]


def written_files(folder: Path) -> list[Path]:
    """The files in `folder` that are still as `write_paper` left them."""
    recorded = _recorded(folder)
    names = [name for name, digest in recorded.items() if _digest_at(folder / name) == digest]
    return [folder / name for name in names + [CHECKSUMS] * bool(recorded)]


def paper_files(paper: Paper) -> dict[str, bytes]:
    """The contents of each file, by its name."""
    if not paper.methods:
        return {}
    texts = {
        "paper.tex": _document(paper),
        "methods.tex": "\n\n".join(_wrapped(as_latex(text)) for text in paper.methods) + "\n",
        "methods.txt": _plain_text(paper),
        "references.bib": "\n".join(REFERENCES[key].bibtex(key) + "\n" for key in paper.references),
    }
    figures = {}
    for item in paper.items:
        if isinstance(item, PaperFigure):
            figures[f"{item.name}.svg"] = item.svg
            figures[f"{item.name}.pdf"] = figure_bytes(item.figure, "pdf")
        else:
            texts[f"{item.name}.csv"] = csv_text(item.rows)
            texts |= {f"{item.name}.tex": _table(item)} if item.table else {}
    return {name: text.encode() for name, text in texts.items()} | figures


def _recorded(folder: Path) -> dict[str, str]:
    try:
        digests = json.loads((folder / CHECKSUMS).read_bytes())["sha256"]
        return {name: digest for name, digest in digests.items() if Path(name).name == name}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _digest_at(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _wrapped(text: str) -> str:
    return fill(text, 100, break_long_words=False, break_on_hyphens=False)


def _plain_text(paper: Paper) -> str:
    captions = [
        f"{item.name}.{'svg' if isinstance(item, PaperFigure) else 'csv'}: {as_plain(item.caption)}"
        for item in paper.items
        if item.caption
    ]
    references = [REFERENCES[key].full() for key in paper.references]
    methods = map(as_plain, paper.methods)
    return (
        "\n\n".join(["Methods", *methods, "Captions", *captions, "References", *references]) + "\n"
    )


def _document(paper: Paper) -> str:
    lines = [
        "% Build it with: pdflatex paper; bibtex paper; pdflatex paper; pdflatex paper",
        r"\documentclass[a4paper]{article}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage[margin=18mm]{geometry}",
        r"\usepackage{booktabs,graphicx,longtable,natbib}",
        r"\begin{document}",
        rf"\section*{{{as_latex(paper.title)}: methods}}",
        r"\input{methods}",
    ]
    for item in paper.items:
        if isinstance(item, PaperFigure):
            lines += [
                r"\begin{figure}[!htbp]\centering",
                r"\includegraphics[width=\linewidth,height=0.8\textheight,keepaspectratio]"
                f"{{{item.name}.pdf}}",
                _caption(item.caption, f"fig:{item.name}"),
                r"\end{figure}",
            ]
        elif item.table:
            lines.append(rf"\input{{{item.name}.tex}}")
    lines += [r"\clearpage", r"\bibliographystyle{plainnat}", r"\bibliography{references}"]
    return "\n".join([*lines, r"\end{document}"]) + "\n"


def _caption(text: str, label: str) -> str:
    return _wrapped(rf"\caption{{{as_latex(text)}}}\label{{{label}}}")


def _table(item: PaperTable) -> str:
    assert item.table
    headings, lines, words = item.table
    columns = "l" + "".join("l" if heading in words else "r" for heading in headings[1:])

    def line(cells: list[str]) -> str:
        # The braces keep a leading [ or * from being read as an option of the line before.
        return "{}" + " & ".join(as_latex(cell.replace("\n", "; ")) for cell in cells) + r" \\"

    caption = _caption(item.caption, f"tab:{item.name}")
    head, body = [r"\toprule", line(headings), r"\midrule"], [*map(line, lines), r"\bottomrule"]
    if len(lines) > _LONG_TABLE:
        opening = rf"{{\scriptsize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}{{{columns}}}"
        parts = [opening, caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead", *body]
        parts.append(r"\end{longtable}}")
    else:
        parts = [
            r"\begin{table}[!htbp]\centering",
            caption,
            r"\smallskip\small\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{columns}}}",
            *head,
            *body,
            r"\end{tabular}}",
            r"\end{table}",
        ]
    return "\n".join(
        ["% It needs the packages booktabs, graphicx, longtable and natbib.", *parts, ""]
    )
