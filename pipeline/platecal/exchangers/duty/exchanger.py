"""What every type of exchanger declares, as the `exchanger` of a duty."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any, ClassVar

from platecal.core.quantities import KINDS
from platecal.inputs.documents import Model
from platecal.inputs.units.quantities import HeatTransferCoefficient, unit_of_field

# For each key: its unit, its usual least and most, and the unit probably meant below and above.
UsualValues = dict[str, tuple[str, float, float, str, str]]
_PACKAGE = "platecal.exchangers"


class Exchanger(Model):
    """The keys of an exchanger. A subclass gives `type` its name as a default, and adds its own.

    Attributes
    ----------
    type : str
    U : float, optional
        A given clean coefficient in W/(m² K), in place of the correlations'.
    size_key : str
        The key that `size` finds. It may be left out, but `rate` needs it. Unless the model has its
        own `select`, the duty must rise with it; the search starts at its given value, or at 1.
    duty_keys : tuple of str
        The optional keys of a duty that apply to it, such as "economics" or "sizing.rows".
    allows_phase_change : bool
        Whether a stream may condense or boil in it. That needs a `SegmentedModel`, and a given `U`
        unless it is of plates.
    most_passes : int
        The largest `sizing.max_passes`, where `duty_keys` has that.
    has_geometry : bool
        Without one there is no h and no pressure drop, so of a fluid's properties only cp is read.
    """

    type: str
    U: HeatTransferCoefficient | None = None

    size_key: ClassVar[str]
    duty_keys: ClassVar[tuple[str, ...]] = ()
    allows_phase_change: ClassVar[bool] = False
    most_passes: ClassVar[int] = 1
    has_geometry: ClassVar[bool] = True
    usual_values: ClassVar[UsualValues] = {}

    @property
    def takes_power_law(self) -> bool:
        """Whether its model finds a power-law fluid's apparent viscosity, or needs none."""
        return not self.has_geometry

    def datasheet_rows(self, rating: Any) -> list[tuple[str, str, Any]]:
        """The rows that describe it: a label, a key of `core.quantities.KINDS` or "", a value."""
        kinds = {units[0]: kind for kind, units in reversed(KINDS.items()) if units[0]}
        rows = []
        for key, value in self:
            unit = unit_of_field(type(self), key) or ""
            label = key.replace("_", " ").capitalize()
            is_plain = unit in kinds or unit in ("", "1")
            shown = value if isinstance(value, int | float | None) else str(value)
            rows.append((label if is_plain else f"{label}, {unit}", kinds.get(unit, ""), shown))
        return rows

    def path_length(self, side: str) -> Any:
        """The length in m that a stream travels at its rated velocity, or None if it is unknown."""
        return None

    def hold_up_volume(self, side: str) -> Any:
        """The volume in m³ that the "hot" or the "cold" stream fills, or None if it is unknown."""
        return None


@cache
def import_types() -> None:
    """Import every module of `exchangers`, since any of them may define a type."""
    for module in pkgutil.iter_modules(import_module(_PACKAGE).__path__):
        import_module(f"{_PACKAGE}.{module.name}")


def exchanger_types() -> dict[str, type[Exchanger]]:
    """Each subclass of `Exchanger` by its `type`, with any that the caller has defined."""
    import_types()
    return {each.model_fields["type"].default: each for each in Exchanger.__subclasses__()}
