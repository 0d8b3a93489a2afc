"""An atlas's simulated flows as a table."""

from typing import Any

from platecal.correlations.atlas.shapes import enlargement_of
from platecal.correlations.atlas.stored import Atlas


def flow_rows(atlas: Atlas) -> list[dict[str, Any]]:
    """Return a row for each flow of `atlas`, on its finest mesh, at each Prandtl number."""
    scope = atlas.scope
    flows = [flow for flow in atlas.flows if flow.is_finest]
    flows.sort(key=lambda flow: (*(-1 if each is None else each for each in flow.shape), flow.re))
    return [
        {
            "pattern": scope.pattern,
            "angle_deg": flow.angle if scope.angles else None,
            "wavelength_over_depth": flow.wavelength,
            "profile": "sine" if flow.flat_share is None else "trapezoid",
            "flat_share": flow.flat_share,
            "contact_diameter_over_depth": flow.contact_diameter or 0.0,
            "enlargement": round(
                float(enlargement_of(flow.wavelength, scope.pattern, flow.flat_share)), 4
            ),
            "Re": flow.re,
            "Pr": pr,
            "Nu": nusselt,
            "f_darcy": flow.f_darcy,
            "Nu_standard_error": error,
            "f_standard_error": flow.f_error,
            "model": flow.model,
            "role": "level" if flow.sets_level else "trend",
            "point": flow.key,
        }
        for flow in flows
        for pr, nusselt, error in zip(flow.prandtl, flow.nusselt, flow.nusselt_error, strict=True)
    ]
