"""Write a design search: a duty file for each design, a report, and a study to confirm one."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from platecal.analysis.design.results import DesignFront
from platecal.core.errors import InputError
from platecal.exchangers.duty.writing import duty_yaml, yaml_text
from platecal.inputs.files import write_together
from platecal.report.design_report.confirmation import confirming_study
from platecal.report.design_report.page import design_report_html

REPORT, CHOSEN, STUDY = "report.html", "chosen.yaml", "confirm.yaml"
CONFIRM = (
    f"platecal run {STUDY} --out confirm",
    f"platecal rate {CHOSEN} --correlation confirm/library/chosen.json",
)
# These mark a file as ours, in the folders of every release. Reworded, they would disown those.
_DESIGN_COMMENT = "A design from `platecal design`. Rate it with: platecal rate THIS_FILE"
_STUDY_COMMENT = "Simulates the chosen plate at the flows of its duty:"
_REPORT_MARKS = ("<h1>Designs for ", "<footer>Made by platecal ")
_LISTED_DESIGN = re.compile(r'(?:<td>|<a href=")(design-\d+\.yaml)[<"]')


def design_names(count: int) -> list[str]:
    """Return the file names of a front of `count` designs, padded so that they sort in order."""
    digits = max(2, len(str(count)))
    return [f"design-{number:0{digits}}.yaml" for number in range(1, count + 1)]


def _text(path: Path) -> str:
    """Empty for a link, a folder or an unreadable file, none of which a search leaves."""
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return ""
    return path.read_text(encoding="utf-8", errors="replace")


def _unbroken_numbering(out: Path) -> list[str]:
    """The designs from the first to the first gap, however they are padded."""
    names: list[str] = []
    for digits in (2, 3, 4):
        number = 1
        while (out / (name := f"design-{number:0{digits}}.yaml")).exists():
            names.append(name)
            number += 1
    return list(dict.fromkeys(names))


def _earlier_files(out: Path) -> list[Path]:
    """The files that a search wrote in `out`, with its report last."""
    page = _text(out / REPORT)
    has_report = all(mark in page for mark in _REPORT_MARKS)
    # The comment alone is no proof: a user's copy of a design has it too.
    designs = _LISTED_DESIGN.findall(page) if has_report else _unbroken_numbering(out)
    comments = dict.fromkeys([*designs, CHOSEN], _DESIGN_COMMENT) | {STUDY: _STUDY_COMMENT}
    own = [name for name, text in comments.items() if _text(out / name).startswith(f"# {text}\n")]
    return [out / name for name in own + [REPORT] * has_report]


def check_design_folder(
    out: Path, *, overwrite: bool, names: Iterable[str] = (REPORT, CHOSEN, STUDY)
) -> list[Path]:
    """Return the files of an earlier search in `out`.

    Raises InputError if there are any, unless `overwrite`, or if another file has one of `names`.
    """
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; give --out a folder", "out")
    found = _earlier_files(out)
    for path in (out / name for name in names):
        if os.path.lexists(path) and path not in found:
            raise InputError(
                f"{path} is not from an earlier search, so even --force keeps it; "
                "move it, or choose another folder",
                "out",
            )
    if found and not overwrite:
        raise InputError(f"{found[0]} already exists; choose another folder, or add --force", "out")
    return found


def save_designs(found: DesignFront, out: str | Path, *, overwrite: bool = False) -> list[Path]:
    """Write each design as a duty file, with report.html, chosen.yaml and confirm.yaml.

    Parameters
    ----------
    found
        The result of `design`.
    out
        The folder, which is made if it is missing.
    overwrite
        Whether to replace the files of an earlier search there, all at once. No other is touched.

    Returns
    -------
    list of Path
        The duty file of each design, in the order of the front.

    Raises
    ------
    InputError
        If the folder holds such files and `overwrite` is false, or another file is in the way.

    Examples
    --------
    >>> import platecal
    >>> found = platecal.design(platecal.example_duty("demo"))  # doctest: +SKIP
    >>> save_designs(found, "designs")[0].name  # doctest: +SKIP
    'design-01.yaml'
    """
    folder = Path(out)
    names = design_names(len(found.front))
    files = {
        name: duty_yaml(design.duty, _DESIGN_COMMENT)
        for name, design in zip(names, found.front, strict=True)
    }
    # The report lists the designs, so it is the first to come and the last to go.
    texts = {REPORT: design_report_html(found, files, CONFIRM), **files}
    texts[CHOSEN] = duty_yaml(found.chosen.duty, _DESIGN_COMMENT)
    how = "\n  ".join([_STUDY_COMMENT, *CONFIRM])
    texts[STUDY] = yaml_text(confirming_study(found.chosen), how)
    earlier = check_design_folder(folder, overwrite=overwrite, names=texts)
    write_together(folder, texts, replacing=[path.name for path in earlier])
    return [folder / name for name in names]
