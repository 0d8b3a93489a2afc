"""Warnings as data: a code, the input key at fault, and quantities that are worded last."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from platecal.core.quantities import Quantity


class Notice(str):
    """A warning. As a string it is the message, in metric units.

    Attributes
    ----------
    code : str
        The kind of warning, such as "pressure-limit". Match on this, and never on the message.
    key : str or None
        The input at fault, such as "hot.max_pressure_drop".
    template : str
        The message, with a field of `str.format` for each of `values`. With none it is taken as
        it stands. A user's text therefore goes into `values`, never into a template with fields.
    values : dict
        Numbers, text, a `Quantity` for whatever has a unit, or other notices.

    Examples
    --------
    >>> from platecal import example_duty, rate
    >>> "missed-duty" in [each.code for each in rate(example_duty("acid-cooler")).notices]
    True
    """

    code: str
    key: str | None
    template: str
    values: dict[str, Any]

    def __new__(
        cls, code: str, template: str, /, key: str | None = None, **values: Any
    ) -> "Notice":
        notice = super().__new__(cls, template.format(**values) if values else template)
        notice.code, notice.key, notice.template, notice.values = code, key, template, values
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.code, self.template), {"key": self.key, **self.values}

    def worded(self, restate: Callable[[Quantity], str]) -> str:
        """Return the message with each of its quantities as `restate` writes it."""

        def text(value: Any) -> Any:
            if isinstance(value, Notice):
                return value.worded(restate)
            return restate(value) if isinstance(value, Quantity) else value

        values = {name: text(value) for name, value in self.values.items()}
        return self.template.format(**values) if values else self.template

    @property
    def kind(self) -> tuple[str, str | None, str]:
        """What two notices have in common if they differ in their numbers alone."""
        words = self.worded(lambda quantity: quantity.kind)
        return self.code, self.key, "".join(filter(str.isalpha, words))

    def to_dict(self) -> dict[str, str | None]:
        """Return the notice as `--json` prints it."""
        return {"code": self.code, "message": str(self), "key": self.key}


def as_notice(warning: str) -> Notice:
    """The warning itself, or plain text as a notice with the code "note"."""
    return warning if isinstance(warning, Notice) else Notice("note", warning)


class Warned:
    """The base of a result that has `warnings`."""

    warnings: list[str]

    @property
    def notices(self) -> list[Notice]:
        """The `warnings` as data, each with its `code` and the `key` of the input at fault."""
        return list(map(as_notice, self.warnings))


def prefixed(prefix: str, warnings: Iterable[str], key: str | None = None) -> list[str]:
    """Put `prefix` before each message. `key` is for those that name no input of their own."""
    return [
        Notice(each.code, "{prefix}{notice}", each.key or key, prefix=prefix, notice=each)
        for each in map(as_notice, warnings)
    ]


def nested(place: str, warnings: Iterable[str]) -> list[str]:
    """The warnings of a part of an input, with their keys as seen from the whole."""
    return [
        Notice(
            each.code, each.template, f"{place}.{each.key}" if each.key else place, **each.values
        )
        for each in map(as_notice, warnings)
    ]


def side_by_side(named: Mapping[str, list[str]]) -> list[str]:
    """The warnings of several results: those that all share, and then each one's under its name."""
    first, *_ = lists = list(named.values())
    shared = [text for text in first if all(text in each for each in lists)]
    own = (
        prefixed(f"with {name}: ", (t for t in each if t not in shared))
        for name, each in named.items()
    )
    return shared + [text for each in own for text in each]


def without(warnings: Iterable[str], *codes: str) -> list[str]:
    """The warnings but for those with these codes."""
    return [each for each in warnings if as_notice(each).code not in codes]


def with_notices(data: dict[str, Any]) -> dict[str, Any]:
    """A result's dictionary with `notices` beside its `warnings`, which become plain strings."""
    if "notices" in data or not isinstance(warnings := data.get("warnings"), list):
        return data
    notices = [as_notice(each).to_dict() for each in warnings]
    return data | {"warnings": list(map(str, warnings)), "notices": notices}
