"""An atlas in words, for `library` and `atlas add`."""

from collections import Counter

import numpy as np

from platecal.correlations.atlas.correlation import AtlasCorrelation
from platecal.correlations.atlas.shapes import enlargement_of
from platecal.correlations.atlas.stored import Atlas, Scope, SimulatedFlow
from platecal.correlations.base import Channel
from platecal.correlations.entries.ranges import span


def describe_scope(atlas: Atlas) -> str:
    """Return the plates and flows that `atlas` answers for, in one line."""
    scope = atlas.scope
    angles = f" {span(np.array(scope.angles))} deg" if scope.angles else ""
    shapes = ""
    if scope.largest_flat_share:
        shapes = (
            f", flat share to {scope.largest_flat_share:g}, "
            f"joints to {scope.largest_contact_diameter:g} depths"
        )
    return (
        f"{scope.pattern}{angles}, wavelength {span(np.array(scope.wavelengths))} depths{shapes}; "
        f"Re {span(np.array(scope.re))}, Pr {span(np.array(scope.pr))}"
    )


def describe_atlas(atlas: Atlas) -> list[str]:
    """Return the lines that `library show` prints."""
    models = Counter(flow.model for flow in atlas.flows if flow.is_finest)
    made = [f"{tool} {version}" for tool, version in atlas.tools.items()]
    return [
        f"{atlas.name}, an atlas: {atlas.source}",
        f"range: {describe_scope(atlas)}",
        f"with no wavelength given: {atlas.scope.default_wavelength:g} depths",
        f"flows: {', '.join(f'{count} {model}' for model, count in sorted(models.items()))}; "
        f"the highest LES is at Re {atlas.highest_les:,g}",
        "equations: `platecal export` writes them for the plate that you give",
        f"made with: {', '.join(made)}, method version {atlas.method_version}",
    ]


def channel_of_flow(flow: SimulatedFlow, scope: Scope) -> Channel:
    """Return the channel in which `flow` was simulated: one depth deep, and without edges."""
    return Channel(
        angle=flow.angle if scope.angles else None,
        enlargement=enlargement_of(flow.wavelength, scope.pattern, flow.flat_share),
        depth=1.0,
        width=np.inf,
        profile="sine" if flow.flat_share is None else "trapezoid",
        flat_share=flow.flat_share,
        contact_diameter=flow.contact_diameter,
    )


def describe_change(before: Atlas, after: Atlas) -> list[str]:
    """Return a line for each flow that only `after` holds, with Nu and its band in both."""
    known, lines = {flow.key for flow in before.flows}, []
    models = AtlasCorrelation(before), AtlasCorrelation(after)
    new = [flow for flow in after.flows if flow.key not in known and flow.is_finest]
    for flow in sorted(new, key=lambda flow: (flow.plate, flow.re)):
        angle, pr = flow.angle if after.scope.angles else None, flow.prandtl[0]
        at = flow.re, pr, channel_of_flow(flow, after.scope)
        old, now = (
            f"{model.nusselt(*at):.4g} ± {model.half_width('nusselt', *at):.1%}" for model in models
        )
        plate = f"{angle:g} deg, " if angle else ""
        lines.append(
            f"{plate}{flow.wavelength:.3g} depths, Re {flow.re:,g}, Pr {pr:g}, {flow.model}: "
            f"Nu {old} -> {now}"
        )
    return lines
