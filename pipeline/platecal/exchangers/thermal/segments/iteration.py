"""Two ways to solve the segments' equations on one mesh, each for every case on its own."""

from dataclasses import replace

import numpy as np

from platecal.core.numerics import Numbers, decay_mean, fixed_point
from platecal.exchangers.thermal.segments.equations import (
    DROP,
    DROP_UPSTREAM,
    HEAT,
    HEAT_UPSTREAM,
    Segments,
)

# A kelvin at the wall moves the heat by far less than this share.
_WALL_WEIGHT = 1e-3
# Newton's method gives up after this many steps, with those that are cut short at a front.
_MAX_STEPS = 70


def merged(mask: Numbers, chosen: Segments, other: Segments) -> Segments:
    """`chosen` in the cases that the mask marks, and `other` in the rest."""
    if np.all(mask) or not np.any(mask):
        return chosen if np.all(mask) else other
    keys = ("amounts", "films", "growth")
    return replace(
        other, **{key: np.where(mask, getattr(chosen, key), getattr(other, key)) for key in keys}
    )


def heats_per_kelvin(segments: Segments) -> Numbers:
    """Each segment's heat over the inlets' difference, exact in one phase for its UA and cp."""
    layout, blocks = segments.layout, segments.layout.blocks
    hot, cold = segments.rises_per_watt()
    ua, decay, cold = map(layout.by_block, (segments.ua, segments.ua * (hot + cold), cold))
    # The difference between the streams changes by exp(-decay) over a segment.
    exponent = -np.cumsum(np.concatenate([0 * decay[:, :1], decay], axis=1), axis=1)
    difference = np.exp(exponent - exponent.max(axis=1, keepdims=True))
    heats = ua * np.maximum(difference[:, 1:], difference[:, :-1]) * decay_mean(np.abs(decay))
    heats /= difference[:, :1] - (heats * np.minimum(cold, 0)).sum(axis=1, keepdims=True)
    if len(heats) > 1:
        rates = []
        for side, route in zip(segments.streams.sides, layout.routes, strict=True):
            upstream = route.number < np.arange(route.passes + 1)[:, None]
            headers = side.outlet(np.tensordot(upstream, segments.heats, axes=1))
            rates.append(
                side.flow * side.table.mean_cp(headers[:-1], headers[1:]) + 0 * headers[1:]
            )
        warm, cool = blocks.headers(heats.sum(axis=1), *rates)
        heats *= warm[blocks.hot_pass, None] - cool[blocks.cold_pass, None]
    return heats.reshape(segments.heats.shape)


def by_substitution(start: Segments, tolerance: float) -> tuple[Segments, Numbers]:
    """Solve again and again with the last iterate's UA and cp; this needs no near start.

    Returns the best iterate and its residual: that of the heat along the pack, over the duty.
    """
    difference, guess = start.streams.inlet_difference, heats_per_kelvin(start)
    total = guess.sum(axis=0)
    duty = np.where(difference > 0, np.minimum(total * difference, start.streams.heat_limit()), 1)
    film_weight = _WALL_WEIGHT * duty / start.areas.sum(axis=0)

    def packed(heats: Numbers, films: Numbers) -> Numbers:
        return np.concatenate([np.cumsum(heats, axis=0) / duty, *(films * film_weight)])

    def unpacked(unknowns: Numbers) -> Segments:
        rows, amounts = unknowns.reshape(start.amounts.shape), np.zeros_like(start.amounts)
        amounts[HEAT] = np.diff(rows[0], axis=0, prepend=0) * duty
        return replace(start, amounts=amounts, films=rows[1:] / film_weight)

    def step(unknowns: Numbers) -> Numbers:
        segments = unpacked(unknowns)
        return packed(heats_per_kelvin(segments) * difference, segments.next_films())

    first = packed(guess * (difference > 0) * duty / total, start.next_films())
    if start.streams.is_constant:
        return unpacked(first), np.zeros_like(duty)
    unknowns, residual = fixed_point(step, first, tolerance, iterations=30)
    return unpacked(unknowns), residual


class _Linearised:
    """The residuals of some segments, and their slopes against each row of `Segments.local`."""

    def __init__(self, segments: Segments) -> None:
        self.routes = segments.layout.routes
        steps = {HEAT: 1e-7 * np.abs(segments.heats) + 1e-4 * segments.areas}
        for side, channel in enumerate(segments.channels):
            steps[HEAT_UPSTREAM + side] = 1e-3 * channel.side.flow
            if channel.has_drop:
                steps[DROP + side] = steps[DROP_UPSTREAM + side] = 1e-3
        nudges = np.zeros((DROP_UPSTREAM + 2, len(steps) + 1, *segments.heats.shape))
        for trial, (row, step) in enumerate(steps.items(), 1):
            nudges[row, trial] = step
        trials = replace(segments, nudges=nudges)
        by_row = trials.residuals()
        self.rows, values = list(by_row), np.stack(list(by_row.values()), axis=1)
        self.residuals, self.films = values[0], trials.next_films()[:, 0]
        self.slopes = {
            row: (value - values[0]) / step
            for (row, step), value in zip(steps.items(), values[1:], strict=True)
        }

    def step(self, cases: Numbers) -> Numbers:
        """Newton's step in `Segments.amounts` for the marked cases; zero in the others.

        Where the determinant is negative the step is reversed, as in Branin's method, which
        carries a front over a fold.
        """
        shape = self.residuals.shape[1:]
        slopes = {
            row: each[..., cases].transpose(2, 0, 1)[..., None] for row, each in self.slopes.items()
        }
        columns = {row: slopes[row] * np.eye(shape[0]) for row in self.rows}
        for side, route in enumerate(self.routes):
            columns[HEAT] += slopes[HEAT_UPSTREAM + side] * route.heat_upstream
            if DROP + side in columns:
                columns[DROP + side] += slopes[DROP_UPSTREAM + side] * route.drop_upstream
        size = len(self.rows) * shape[0]
        jacobian = np.concatenate(list(columns.values()), axis=-1).reshape(-1, size, size)
        sign = np.linalg.slogdet(jacobian)[0]
        jacobian[sign == 0] = np.eye(size)
        wanted = -sign * self.residuals[..., cases].reshape(size, -1)
        changes = np.linalg.solve(jacobian, wanted.T[..., None])[..., 0].T
        step = np.zeros((HEAT_UPSTREAM, *shape))
        for row, change in zip(
            self.rows, changes.reshape(len(self.rows), shape[0], -1), strict=True
        ):
            step[row][..., cases] = change
        return step


def _share_to_front(segments: Segments, step: Numbers) -> float:
    """U and dT/dh jump at a bubble or dew point, so the Jacobian holds only as far as the next.

    A step therefore ends just past it, as in Katzenelson's method.
    """
    amounts, share = np.stack([segments.amounts, segments.amounts + step], axis=1), 1.0
    for side, (channel, route) in enumerate(
        zip(segments.channels, segments.layout.routes, strict=True)
    ):
        if channel.changes_phase:
            heats, drops = amounts[HEAT], amounts[DROP + side]
            heats = heats @ route.heat_upstream.T + heats / route.flow_share
            share = min(share, channel.share_to_front(heats, drops @ route.drop_upstream.T + drops))
    return share


def by_newton(
    start: Segments, tolerance: float, cases: Numbers = np.True_, most_steps: int = 30
) -> tuple[Segments, Numbers]:
    """Run Newton's method in the marked cases, for up to `most_steps` whole steps.

    Returns the best iterate, and its largest residual: inf in a case that is not marked.
    """
    segments = best = start
    least = last_largest = np.full(start.layout.cases, np.inf)
    damping, whole_steps, last_heats = np.ones(start.layout.cases), 0, 0.0
    for _ in range(_MAX_STEPS):
        linear = _Linearised(segments)
        largest = np.where(cases, np.abs(linear.residuals).max(axis=(0, 1)), np.inf)
        best, least = merged(largest < least, segments, best), np.fmin(largest, least)
        cases = np.asarray((largest >= tolerance) & np.isfinite(largest))
        if not cases.any() or whole_steps == most_steps:
            break
        step = linear.step(cases)
        # Shorter steps break a cycle between the two sides of a kink.
        cycles = (np.sum(step[HEAT] * last_heats, axis=0) < 0) & (largest > last_largest / 2)
        damping = np.where(cycles, np.maximum(damping / 2, 0.1), np.minimum(damping * 2, 1.0))
        share = _share_to_front(segments, damping * step)
        amounts = segments.amounts + share * damping * step
        segments = replace(segments, amounts=amounts, films=linear.films)
        whole_steps, last_heats, last_largest = whole_steps + (share == 1), step[HEAT], largest
    return best, least
