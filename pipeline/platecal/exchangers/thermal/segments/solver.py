"""Solve the segments: from a guess if that works, and else by continuation in the plate's length.

With no change of phase the mesh is fixed, and cheap substitution nearly always solves every case.
A tight pinch needs Newton's method, and so does a mesh that moves with the bubble and dew points.
"""

from dataclasses import replace

import numpy as np

from platecal.core.errors import RunError
from platecal.core.numerics import Numbers
from platecal.exchangers.thermal.segments.equations import HEAT, Segments
from platecal.exchangers.thermal.segments.iteration import by_newton, by_substitution, merged
from platecal.exchangers.thermal.segments.mesh import fronts_of, remeshed, resplit

# Residuals. The first serves on the way, and where a correlation jumps so that there is no root.
_ROUGH, _ON_A_MOVING_MESH, _ON_A_FIXED_MESH = 1e-3, 1e-6, 1e-9
# From a near start, Newton's method takes no more steps than this unless there is no root.
_POLISHING_STEPS = 8
# Other steps meet the moving fronts at other places, and so may pass where the first stalled.
_CONTINUATION_STEPS = (3.0, 1.7, 1.25)

# In W/(m² K), for first guesses only.
TYPICAL_U = 3000.0


def solve_segments(start: Segments) -> Segments:
    """Solve from `start`, which is `Segments.idle` or the solution of a similar case.

    Raises
    ------
    PressureExhaustedError
        If a stream that changes phase would choke.
    """
    with np.errstate(all="ignore"):
        found, lost = _from_guess(start)
        for step in _CONTINUATION_STEPS:
            if np.any(lost):
                found, lost = _by_continuation(found, lost, step)
        if np.any(lost):
            cure = "more `segments`, or another correlation"
            if start.has_fronts:
                cure = "another `two_phase_correlation`, or `two_phase_friction: none`"
            raise RunError(f"the segments' heat balance did not converge; try {cure}")
        _check_pressures(found)
    return found


def _from_guess(start: Segments) -> tuple[Segments, Numbers]:
    """The solution, and a mask of the cases in which none was found."""
    if start.has_fronts:
        found, residual = by_newton(start, _ROUGH) if start.heats.any() else (start, np.inf)
        return _settled(found, np.True_) if residual < _ROUGH else (start, np.True_)
    found, residual = by_substitution(start, _ON_A_FIXED_MESH)
    # A case that is not finite from the start is left for the caller to refuse.
    if not np.any(slow := (residual > _ON_A_FIXED_MESH) & np.isfinite(residual)):
        return found, slow
    polished, error = by_newton(found, _ON_A_FIXED_MESH, slow, _POLISHING_STEPS)
    converged = error < _ON_A_MOVING_MESH
    return merged(converged, polished, found), slow & ~converged & (residual > _ROUGH)


def _settled(rough: Segments, cases: Numbers) -> tuple[Segments, Numbers]:
    """Solve closely, moving any nodes until the fronts lie on them and the duty has settled.

    Returns the solution, and a mask of the marked cases that did not settle.
    """
    if not rough.has_fronts:
        return by_newton(rough, _ON_A_FIXED_MESH, cases)[0], np.zeros_like(cases)
    best = rough
    for _ in range(6):
        found, residual = by_newton(resplit(remeshed(best), best), _ON_A_MOVING_MESH)
        if not residual < _ON_A_MOVING_MESH:
            break
        change, best = abs(found.heat / best.heat - 1), found
        # In a pinch, fronts come and go in segments that carry no heat.
        carries = np.abs(found.heats) > 1e-3 * abs(found.heat)
        adrift = [min(heat, 1 - heat) > 0.03 for at, _, heat in fronts_of(found) if carries[at]]
        if change < 2e-4 and not any(adrift):
            break
    if best is not rough:
        return best, np.False_
    # A root that lies on a kink can keep Newton's method from the last digits.
    found, residual = by_newton(rough, 3e-5)
    return found, residual >= 3e-5


def _check_pressures(segments: Segments, least_share: float = 0.0) -> None:
    for side, channel in enumerate(segments.channels):
        if channel.has_drop:
            drops = np.r_[segments.ends(side)[1][0], segments.channel_drop(side)]
            channel.check_pressure(drops, segments.heat, least_share)


def _by_continuation(
    solution: Segments, lost: Numbers, largest_step: float
) -> tuple[Segments, Numbers]:
    """In the `lost` cases, start from a plate so short that little happens in it, and lengthen it.

    Each step multiplies the length by up to `largest_step`. Returns the solution, and a mask of
    the cases that did not reach the full length.
    """
    layout = replace(solution.layout, hot_split=None)
    guess, streams = Segments.idle(layout, solution.channels, solution.area_share), solution.streams
    typical_heats = TYPICAL_U * streams.inlet_difference * guess.areas
    growth = np.minimum(0.4 * streams.heat_limit() / typical_heats.sum(axis=0), 1.0)
    amounts = guess.amounts.copy()
    amounts[HEAT] = growth * typical_heats / 3
    guess, last = replace(guess, amounts=amounts), None
    reached, factor, going = 0 * growth, largest_step + 0 * growth, lost
    for _ in range(80):
        found, residual = by_newton(replace(guess, growth=growth), _ROUGH, going)
        if np.any(solved := residual < _ROUGH):
            _check_pressures(last := found)
            if np.any(arrived := solved & (growth == 1)):
                settled, unsettled = _settled(found, arrived)
                solution = merged(done := arrived & ~unsettled, settled, solution)
                lost, going = lost & ~done, going & ~done
            guess = merged(solved, remeshed(found), guess) if np.any(going) else guess
        reached = np.where(solved, growth, reached)
        longer, shorter = np.minimum(factor**1.5, largest_step), (growth / reached) ** 0.4
        factor = np.where(solved, longer, np.where(reached > 0, shorter, factor))
        if not np.any(going := going & (factor >= 1.005)):
            break
        # If even the first length fails, a quarter of it is tried.
        guess = replace(guess, amounts=guess.amounts / np.where(reached > 0, 1, 4))
        growth = np.where(reached > 0, np.minimum(reached * factor, 1.0), growth / 4)
    if last is not None and np.any(lost):
        # No longer plate has a solution: the pressure gradient has become infinite.
        _check_pressures(last, least_share=0.75)
    return solution, lost
