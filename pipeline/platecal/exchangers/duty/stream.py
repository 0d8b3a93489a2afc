"""A stream as the user describes it."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from platecal.core.constants import ATMOSPHERE
from platecal.core.errors import InputError
from platecal.core.numerics import secant_root
from platecal.core.quantities import celsius
from platecal.exchangers.checks import require_positive
from platecal.exchangers.duty.design_data import FOULING
from platecal.fluids.fluid import Fluid, Fraction, PartialFluid
from platecal.fluids.saturation_line import (
    boiling_pressure,
    bubble_and_dew,
    pressure_hint,
    saturated_temperature,
    saturating_name,
)
from platecal.inputs.documents import Model
from platecal.inputs.units.quantities import (
    Fouling,
    MassFlow,
    Pressure,
    Temperature,
    TemperatureDifference,
    VolumeFlow,
    has_unit,
)
from platecal.plates.materials import look_up

SideName = Literal["hot", "cold"]
SIDES: tuple[SideName, SideName] = ("hot", "cold")
OTHER_SIDE: dict[str, SideName] = {"hot": "cold", "cold": "hot"}
TARGET_KEYS = ("outlet", "outlet_quality", "superheat", "subcooling")
_FROM_QUALITY = -math.inf
CondensationName = Literal["longo", "yan", "akers", "nusselt"]
BoilingName = Literal["amalfi", "huang", "han", "cooper"]
# The stream to which each two-phase correlation applies.
TWO_PHASE_NAMES: dict[Any, SideName] = dict.fromkeys(get_args(CondensationName), "hot")
TWO_PHASE_NAMES |= dict.fromkeys(get_args(BoilingName), "cold")


def _by_service(value: Any) -> Any:
    if str(value).strip() in ("0", "0.0"):
        return "0 m2 K/W"  # Zero needs no unit.
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return f"{look_up(FOULING, value, 'fouling service'):e} m2 K/W"
    return value


FoulingField = Annotated[Fouling, BeforeValidator(_by_service)]


def _can_saturate(fluid: Fluid) -> bool:
    return any(bubble_and_dew(fluid, pressure) for pressure in (ATMOSPHERE, 10 * ATMOSPHERE))


def _dew_pressure(fluid: Fluid, temperature: float) -> float:
    """The pressure in Pa at which the fluid's dew point is `temperature`, in K."""
    key = "saturation_temperature"
    if not _can_saturate(fluid):
        text = f"`{key}` needs a fluid that boils, such as steam or R134a, not {fluid.label}"
        raise InputError(f"{text}; give `pressure`", key)

    def excess(pressure: float) -> float:
        points = bubble_and_dew(fluid, pressure)
        # By Trouton's rule, ln p rises about ten times as fast as ln T.
        return 10 * math.log(points[1] / temperature) if points else math.inf

    bubble = boiling_pressure(fluid, temperature)
    if not (bubble and (found := secant_root(excess, bubble, bubble / 100, bubble * 1.1, 1e-9))):
        raise InputError(
            f"{fluid.label} does not saturate at {celsius(temperature)}; give a `{key}` between "
            "its triple and its critical point, or a `pressure`",
            key,
        )
    return found


class Stream(Model):
    """A duty's `hot` or `cold` stream. A value is a number in SI, or text with a unit.

    Parameters
    ----------
    fluid : str or dict
        A name; or `density`, `cp`, `viscosity` and `conductivity`, each a constant or a table
        against temperature; or a gas's `composition`; or a refrigerant `blend`, by mass. A
        power-law fluid has `consistency` and `flow_index` in place of `viscosity`.
        With a given U and no geometry, `cp` will do.
    flow, volume_flow : float, optional
        In kg/s, or in m³/s at the inlet. Beside a target, one stream's may be left out.
    inlet : float
        In K. Where `quality` is given in its place, it is filled in from the saturation line.
    quality : float, optional
        The vapour's share of the mass at a saturated inlet: 1 is vapour and 0 liquid.
    outlet : float, optional
        A target, in K.
    outlet_quality, superheat, subcooling : float, optional
        A target in place of `outlet`: a quality, or K above the dew or below the bubble point.
    pressure : float, default 101325
        Absolute, at the inlet, in Pa. A stream that keeps its phase takes its properties at it.
        Where a refrigerant leaves it out, `rate` finds the pressure that just meets the target.
    saturation_temperature : float, optional
        In K, in place of `pressure`. For a blend it is the dew point.
    back_pressure : float, default 101325
        Absolute, behind a steam trap, in Pa; 0 for a pumping trap.
    fouling : float or str, default 0
        A resistance in m² K/W, or a service such as "river water".
    max_pressure_drop : float, optional
        In Pa.
    two_phase_correlation : str, optional
        For the hot stream "longo" (default), "yan", "akers" or "nusselt"; for the cold one
        "amalfi" (default), "huang", "han" or "cooper".
    two_phase_friction : {"chisholm", "amalfi", "none"}, optional
        By default the first for condensing, and the second for boiling. "none" holds the pressure.

    Examples
    --------
    >>> Stream(fluid="water", flow="3.6 m3/h", inlet="20 degC").volume_flow
    0.001
    """

    fluid: PartialFluid
    flow: MassFlow | None = None
    volume_flow: VolumeFlow | None = None
    inlet: Temperature = _FROM_QUALITY
    quality: Fraction | None = None
    outlet: Temperature | None = None
    outlet_quality: Fraction | None = None
    superheat: TemperatureDifference | None = None
    subcooling: TemperatureDifference | None = None
    pressure: Pressure = ATMOSPHERE
    saturation_temperature: Temperature | None = None
    back_pressure: Pressure | None = None
    fouling: FoulingField = 0.0
    max_pressure_drop: Pressure | None = None
    two_phase_correlation: Literal[CondensationName, BoilingName] | None = None
    two_phase_friction: Literal["chisholm", "amalfi", "none"] | None = None

    @property
    def target_key(self) -> str | None:
        """The key that gives this stream's target, if one does."""
        return next((key for key in TARGET_KEYS if getattr(self, key) is not None), None)

    @property
    def names_saturation(self) -> bool:
        """Whether its inlet or its target is stated relative to saturation."""
        return self.quality is not None or self.target_key not in (None, "outlet")

    @property
    def has_pressure(self) -> bool:
        """Whether its `pressure` was given, and is not just the default."""
        return "pressure" in self.model_fields_set or self.saturation_temperature is not None

    @property
    def has_flow(self) -> bool:
        """Whether its flow was given, by mass or by volume."""
        return self.flow is not None or self.volume_flow is not None

    @property
    def seeks_pressure(self) -> bool:
        """Whether it saturates at a pressure that is to be found. Water's is one atmosphere."""
        if self.has_pressure or not self.names_saturation:
            return False
        return _can_saturate(self.fluid) and self.saturating_fluid() != "Water"

    def saturating_fluid(self) -> str | None:
        """CoolProp's name for the fluid, if it can boil and condense at this pressure."""
        return saturating_name(self.fluid, self.pressure)

    @model_serializer(mode="wrap")
    def _without_derived_keys(self, handler: SerializerFunctionWrapHandler) -> Any:
        data = handler(self)
        if self.quality is not None:
            data.pop("inlet", None)
        if "pressure" not in self.model_fields_set:
            data.pop("pressure", None)
        return data

    @model_validator(mode="before")
    @classmethod
    def _flow_by_volume(cls, data: Any) -> Any:
        if isinstance(data, dict) and has_unit(data.get("flow"), "m3/s"):
            if "volume_flow" in data:
                raise InputError("give `flow` or `volume_flow`, not both")
            return data | {"flow": None, "volume_flow": data["flow"]}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.flow is not None and self.volume_flow is not None:
            raise InputError("give `flow` or `volume_flow`, not both")
        require_positive(
            self, flow="kg/s", volume_flow="m3/s", pressure="Pa", max_pressure_drop="Pa"
        )
        if (self.back_pressure or 0) < 0:
            raise InputError("back_pressure is absolute, so it cannot be negative", "back_pressure")
        if self.fouling < 0:
            raise InputError(f"fouling is {self.fouling:g} m2 K/W; it cannot be negative")
        if self.saturation_temperature is not None:
            if "pressure" in self.model_fields_set:
                raise InputError("give `pressure` or `saturation_temperature`, not both")
            self.__dict__["pressure"] = _dew_pressure(self.fluid, self.saturation_temperature)
        self._check_saturation()
        return self

    def _check_saturation(self) -> None:
        for key in ("quality", "outlet_quality"):
            if (value := getattr(self, key)) is not None and not 0 <= value <= 1:
                raise InputError(
                    f"{key} is {value:g}; give the vapour's share of the mass, from 0 (liquid) to "
                    "1 (vapour). For a subcooled or superheated state, give a temperature"
                )
        for key in ("superheat", "subcooling"):
            if (value := getattr(self, key)) is not None and value < 0:
                raise InputError(f"{key} is {value:g} K; give 0 or more, or `outlet_quality`")
        if len(targets := [key for key in TARGET_KEYS if getattr(self, key) is not None]) > 1:
            raise InputError(f"give one target, not both `{targets[0]}` and `{targets[1]}`")
        if self.quality is None and self.inlet == _FROM_QUALITY:
            raise InputError("`inlet` is missing; add it, or `quality` for a saturated inlet")
        if self.quality is not None and "inlet" in self.model_fields_set:
            raise InputError(
                "give `inlet` or `quality`, not both: a saturated inlet's temperature follows from "
                "its `pressure`" + pressure_hint(self.fluid, self.inlet)
            )
        if self.names_saturation and not self.seeks_pressure:
            key = "quality" if self.quality is not None else targets[0]
            stated = self.pressure if self.has_pressure else None
            saturated = saturated_temperature(self.fluid, stated, self.quality or 0.0, key)
            if self.quality is not None:
                # Not among the fields that were set, so that it is never taken for an input.
                self.__dict__["inlet"] = saturated
