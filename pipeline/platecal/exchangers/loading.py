"""Read a duty file, which holds one exchanger or a frame of sections."""

from os import PathLike
from pathlib import Path
from typing import Any

from platecal.core.errors import InputError
from platecal.exchangers.duty.duty import Duty, DutyLike
from platecal.exchangers.frame.keys import Frame
from platecal.inputs.data import data_folder
from platecal.inputs.documents import parse, read_yaml


def load_duty(path: str | Path) -> Duty | Frame:
    """Read a duty from a YAML file.

    Parameters
    ----------
    path : str or Path
        A file with the keys of `Duty`, each quantity with its unit.

    Returns
    -------
    Duty or Frame
        In SI; a `Frame` if the file has `sections`. With no `name`, it takes the file's.

    Raises
    ------
    InputError
        If the file cannot be read or a value is impossible. It names the line and the cure.

    Examples
    --------
    >>> _ = Path("cooler.yaml").write_text(
    ...     "exchanger: {U: 3 kW/(m2 K), area: 5 m2}\\n"
    ...     "hot: {fluid: water, flow: 2 kg/s, inlet: 60 degC}\\n"
    ...     "cold: {fluid: water, flow: 3 kg/s, inlet: 15 degC}"
    ... )
    >>> duty = load_duty("cooler.yaml")
    >>> duty.name, duty.exchanger.U
    ('cooler', 3000.0)
    """
    data = read_yaml(path)
    kind: Any = Frame if data.keys() & {"sections", "streams"} else Duty
    duty = parse(kind, data, source=Path(path), folder=Path(path).parent)
    stem = "".join(letter for letter in Path(path).stem if letter.isprintable())[:100].strip()
    return duty if duty.name else duty.model_copy(update={"name": stem or None})


def example_duty(name: str) -> Duty | Frame:
    """Load one of the example duties that come with platecal.

    Parameters
    ----------
    name : str
        A file's name in cases/duties without `.yaml`, such as "acid-cooler" or "recuperator".

    Returns
    -------
    Duty or Frame

    Raises
    ------
    InputError
        If there is no such example. It lists those that there are.

    Examples
    --------
    >>> example_duty("acid-cooler").exchanger.plates
    107
    """
    files = {path.stem: path for path in sorted((data_folder("cases") / "duties").glob("*.yaml"))}
    if name not in files:
        raise InputError(f"unknown example {name!r}; choose from {', '.join(files)}")
    return load_duty(files[name])


def loaded(duty: DutyLike | Frame) -> Duty | Frame:
    """Return the duty or the frame itself, or the one that is read from this path."""
    return load_duty(duty) if isinstance(duty, str | PathLike) else duty


def as_duty(duty: DutyLike | Frame) -> Duty:
    """As `loaded`, for what takes one exchanger."""
    if not isinstance(found := loaded(duty), Duty):
        raise InputError(
            "a duty with `sections` is for `rate`, `size` and `sweep`; write the one section as a "
            "duty of its own",
            "sections",
        )
    return found
