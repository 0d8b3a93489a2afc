"""The two ways in which platecal stops, and how a message quotes the user's text."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad or impossible input. The message names the place and the cure. Exit status 2.

    Attributes
    ----------
    key : str or None
        The input at fault, such as "hot.flow", where it is one.

    Examples
    --------
    >>> import platecal
    >>> try:
    ...     platecal.load_plate("absent.yaml")
    ... except platecal.InputError as error:
    ...     print(error)
    absent.yaml: there is no such file; check the path
    """

    key: str | None

    def __init__(self, message: object = "", key: str | None = None) -> None:
        super().__init__(message)
        self.key = key

    def within(self, place: object, key: str | None = None) -> "InputError":
        """Return the error with `place` before its message. `key` serves if it has none."""
        return InputError(f"{place}: {self}", self.key or key)


class RunError(RuntimeError):
    """A run that started and failed. Exit status 1.

    Examples
    --------
    >>> import platecal
    >>> try:
    ...     platecal.run_study("study.yaml", "out")
    ... except platecal.RunError as error:
    ...     print(error)  # doctest: +SKIP
    """


@contextmanager
def concerning(place: object, key: str | None = None) -> Iterator[None]:
    """Put `place` before the message of an InputError. `key` serves if it has none."""
    try:
        yield
    except InputError as error:
        raise error.within(place, key) from None


def quoted(value: object) -> str:
    """Return a user's value for a message: short, and with control characters made visible."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return "`" + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text) + "`"
