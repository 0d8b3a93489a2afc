"""The volume that each stream fills, and its mass there: the refrigerant charge."""

from dataclasses import replace
from typing import Any

import numpy as np

from platecal.core.numerics import Numbers
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.results import Rating, shaped


def two_phase_density(quality: Numbers, liquid: Numbers, vapour: Numbers) -> Numbers:
    """The mass per volume in kg/m³ of a flowing mixture, from its phases' densities.

    The void fraction is that of S. M. Zivi, J. Heat Transfer 86 (1964): the vapour is faster than
    the liquid by the cube root of their density ratio.
    """
    quality = np.clip(quality, 0, 1)
    void = quality / (quality + (1 - quality) * (vapour / liquid) ** (2 / 3))
    return void * vapour + (1 - void) * liquid


def with_hold_up(rating: Rating[Any], shape: tuple[int, ...]) -> Rating[Any]:
    """Add each stream's hold-up volume and its charge, where the geometry gives them."""
    for side in SIDES:
        stream = getattr(rating, side)
        if (volume := rating.inputs.exchanger.hold_up_volume(side)) is None:
            continue
        density = stream.density
        if change := stream.phase_change:
            density = change.mean_density
            if density is not None:
                # In an array, some cases may keep their phase.
                density = np.where(np.isnan(change.inlet_saturation), stream.density, density)
        charge = None if density is None else shaped(volume * density, shape)
        stream = replace(stream, hold_up_volume=shaped(volume, shape), charge=charge)
        rating = replace(rating, **{side: stream})
    return rating
