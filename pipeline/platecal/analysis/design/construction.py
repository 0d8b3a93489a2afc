"""What it takes to build a design: its metal, and a pack that bears the duty's streams."""

from typing import Any

from platecal.core.constants import ATMOSPHERE
from platecal.core.notices import Notice
from platecal.core.numerics import Numbers
from platecal.core.quantities import Quantity, celsius, kilopascals, millimetres
from platecal.exchangers.duty.design_data import GASKETED, SEALED, Construction
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.plate_pack import PlatePack
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.plate_pack.model import PlatePackModel


def metal_area(model: PlatePackModel) -> Numbers:
    """The area in m² of every plate, each with a strip as long as a port at either end."""
    port: Numbers = model.pack.port_diameter
    return model.plates * (model.area / (model.plates - 2) + 2 * port * model.pack.width)


def construction_warnings(duty: Duty, pack: PlatePack) -> list[str]:
    """Warn of each pressure and temperature that a pack of this sheet does not usually bear."""
    gasketed, sealed = (_beyond(duty, pack, kind) for kind in (GASKETED, SEALED))
    # With no `gasket` the construction is open, so the last one that fails is named.
    return list((gasketed if pack.gasket else gasketed | sealed).values())


def _beyond(duty: Duty, pack: PlatePack, kind: Construction) -> dict[str, str]:
    thickness = pack.plate.thickness or kind.thickness
    limit, (coldest, hottest) = kind.pressure_limit(thickness) + ATMOSPHERE, kind.temperatures
    cure = "ask a maker whether it can be built"
    if kind is GASKETED:
        cure = f"{cure} as a {SEALED.name} pack"
    usual: dict[str, Any] = {"limit": kilopascals(limit), "sheet": millimetres(thickness)}
    usual |= {"coldest": celsius(coldest), "hottest": celsius(hottest)}
    found: dict[str, str] = {}

    def warn(what: str, key: str, value: Quantity, fault: str) -> None:
        text = f"{key} of {{value}} is {fault} usually bears; {cure}"
        found[key] = Notice(f"construction-{what}", text, key, value=value, **usual)

    for side in SIDES:
        stream = getattr(duty, side)
        if stream.pressure > limit:
            fault = f"above the {{limit}} that a {kind.name} pack of {{sheet}} sheet"
            warn("pressure", f"{side}.pressure", kilopascals(stream.pressure), fault)
        if not coldest <= stream.inlet <= hottest:
            fault = f"outside the {{coldest}} to {{hottest}} that a {kind.name} pack"
            warn("temperature", f"{side}.inlet", celsius(stream.inlet), fault)
    return found
