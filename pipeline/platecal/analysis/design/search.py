"""Search for the front of metal against pumping power: sample, evolve, then size exactly."""

from collections.abc import Callable

import numpy as np

from platecal.analysis.design.assessment import Assessor
from platecal.analysis.design.construction import construction_warnings
from platecal.analysis.design.optimiser import (
    REFINEMENTS,
    Population,
    distance_behind,
    evolved,
    front_of,
    refined,
    sampled,
)
from platecal.analysis.design.results import Design, DesignFront
from platecal.analysis.design.selection import exact_front
from platecal.analysis.design.space import DesignSpace, design_spaces, with_defaults
from platecal.analysis.sizing import needs_two_phase
from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.correlations.entries.ranges import outside
from platecal.exchangers.duty.design_bounds import DesignBounds
from platecal.exchangers.duty.duty import Duty, DutyLike
from platecal.exchangers.duty.plate_pack import PlatePack, as_plate_pack
from platecal.exchangers.duty.plausibility import likely_slips
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.loading import as_duty
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.fluids.power_law import flow_index

# A stage drops each space whose designs the others all beat by its margin in ln, and evolves the
# rest for so many generations. The shares are those of the progress bar.
_SAMPLING_SHARE = 0.1
_STAGES = ((0.12, 6, 0.25), (0.04, 10, 0.25))
_REFINING_MARGIN, _REFINING_SHARE = 0.03, 0.25


def design(
    duty: DutyLike, *, seed: int = 0, progress: Callable[[float], None] = lambda share: None
) -> DesignFront:
    """Find the plates and packs that meet a duty with the least metal and pumping power.

    The search varies the pattern, its angle, depth and wavelength, the plate's size, the count and
    the passes, within the atlas and the bounds in the duty's `design`.

    Parameters
    ----------
    duty : Duty or path
        A single-phase duty with a target, for a plate pack. The designs keep its sheet's thickness
        and material, and its ratio of port diameter to width.
    seed : int, default 0
        The same seed gives the same designs.
    progress : callable, optional
        Called with the share of the search that is done, from 0 to 1.

    Returns
    -------
    DesignFront
        The designs that no other beats on both counts, each with its duty and its rating.

    Raises
    ------
    InputError
        If the duty cannot be searched, or nothing within the bounds meets it. It gives the cure.

    Examples
    --------
    >>> from platecal import example_duty
    >>> bounds = {"patterns": "chevron", "max_passes": 1, "depth": "2.5 mm"}
    >>> found = design(example_duty("demo").changed({"design": bounds}))  # doctest: +SKIP
    >>> found.chosen.depth, found.chosen.rating.meets_duty  # doctest: +SKIP
    (0.0025, True)
    """
    duty = as_duty(duty)
    pack = _pack_to_vary(duty)
    bounds = with_defaults(duty.design or DesignBounds(), pack)
    spaces, warnings = design_spaces(pack, bounds)
    _check_prandtl(duty, spaces)
    exact = Assessor.of(duty, bounds)
    quick = exact.with_mean_properties()
    done = 0.0

    def stage(share: float, count: int) -> Callable[[], None]:
        nonlocal done
        shares = iter(np.linspace(done, done := done + share, count + 1)[1:].tolist())
        return lambda: progress(next(shares))

    populations, each = [], stage(_SAMPLING_SHARE, len(spaces))
    for space in spaces:
        populations.append(sampled(quick, space, seed))
        each()
    for margin, generations, share in _STAGES:
        populations = _promising(populations, margin)
        quick = _matched(quick, exact, populations)
        each = stage(share, len(populations) * generations)
        populations = [evolved(quick, _best_of(p), seed, generations, each) for p in populations]
    populations = _promising(populations, _REFINING_MARGIN)
    each = stage(_REFINING_SHARE, len(populations) * REFINEMENTS)
    populations = [refined(quick, population, seed, each) for population in populations]
    front = exact_front(exact, populations, lambda share: progress(done + (1 - done) * share))
    chosen = min(front, key=lambda each: each.annual_cost or each.metal_area)
    warnings += construction_warnings(duty, pack) + _front_warnings(duty, front)
    warnings += likely_slips(duty) + _dropped_shape(pack)
    if pack.gasket:
        warnings += [each for each in chosen.rating.notices if each.code == "gasket-limit"]
    return DesignFront(
        name=duty.name,
        front=front,
        chosen=chosen,
        bounds=bounds,
        least_wall_shear=exact.least_shear,
        most_port_velocity=exact.most_port_velocity,
        seed=seed,
        warnings=warnings,
    )


def _pack_to_vary(duty: Duty) -> PlatePack:
    if (pack := as_plate_pack(duty.exchanger)) is None:
        raise InputError(
            "`design` chooses plates; for this type of exchanger, use `size`", "exchanger.type"
        )
    if needs_two_phase(duty):
        raise InputError(
            "`design` uses the atlas, which is single-phase; for a stream that boils or condenses, "
            "use `size` with `--plate`, or `sweep --size`",
            "design",
        )
    prepare_streams(duty, ()).require_target("design")
    return pack


def _dropped_shape(pack: PlatePack) -> list[str]:
    text = (
        "every design is of sine sheets with no joints, so `{name}` is left out; to allow for it, "
        "add it to the chosen design's file and `size` that"
    )
    return [
        Notice("other-plate", text, f"exchanger.plate.{key}", name=key)
        for key in ("flat_share", "contact_diameter")
        if getattr(pack.plate, key)
    ]


def _check_prandtl(duty: Duty, spaces: list[DesignSpace]) -> None:
    streams, limits = prepare_streams(duty, ()), spaces[0].atlas.scope.pr
    # A power-law fluid's Pr follows from the design, which then warns of it.
    for side in (each for each in streams.sides if flow_index(each.stream.fluid) == 1):
        prandtl = side.table.at((side.inlet + side.outlet(streams.required)) / 2).prandtl
        # Air's is just under the lowest, which its designs will warn of.
        if outside("Pr", prandtl, (0.9 * limits[0], limits[1])):
            raise InputError(
                f"the {side.name} stream's Pr is {prandtl:.3g}, outside the atlas's {limits[0]:g} "
                f"to {limits[1]:,g}; use `sweep --size`, which extrapolates and warns",
                f"{side.name}.fluid",
            )


def _promising(populations: list[Population], margin: float) -> list[Population]:
    """Those with a design near the front. A design that is nearly feasible counts, at a penalty."""
    if not len(front := front_of(populations)):
        return sorted(populations, key=lambda each: each.violation.min())[:4]

    def distance(each: Population) -> float:
        behind = np.maximum(distance_behind(each.objectives, front), 0)
        return float(np.min(behind + np.maximum(each.violation, 0)))

    return [each for each in populations if distance(each) <= margin]


def _best_of(population: Population, most: int = 400) -> Population:
    """The designs nearest to the population's own front, or to being feasible."""
    score = 10 * np.maximum(population.violation, 0)
    if len(front := front_of([population])):
        score = score + np.maximum(distance_behind(population.objectives, front), 0)
    return population.take(np.argsort(score, kind="stable")[:most])


def _matched(quick: Assessor, exact: Assessor, populations: list[Population]) -> Assessor:
    """Correct the stand-in to the full rater, on the best designs so far: output space mapping."""
    best = _best_of(max(populations, key=lambda each: np.sum(each.violation <= 0)), 12)
    length = np.minimum(best.length, best.space.length[1])
    at = best.space, best.designs, length
    return quick.matched(exact.at(*at), quick.at(*at))


def _front_warnings(duty: Duty, front: list[Design]) -> list[str]:
    warnings: list[str] = []
    if others := sorted({each.pattern for each in front} - {"chevron"}):
        text = (
            f"the front holds {' and '.join(others)} plates, which have been compared with no "
            "measurement; for chevrons alone, add --pattern chevron"
        )
        warnings.append(Notice("unmeasured-pattern", text, "design.patterns"))
    if "washboard" in others:
        text = "washboard sheets nest without touching, so they need spacers to bear a load"
        warnings.append(Notice("needs-spacers", text, "design.patterns"))
    for side in (side for side in SIDES if getattr(duty, side).max_pressure_drop is None):
        text = (
            f"the {side} stream has no `max_pressure_drop`, so the smallest designs may have a "
            "pressure drop that no plate could bear"
        )
        warnings.append(Notice("no-pressure-limit", text, f"{side}.max_pressure_drop"))
    return warnings
