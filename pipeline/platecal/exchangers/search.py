"""The search for the smallest of an ordered list of exchangers that meets every constraint."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.core.quantities import kilopascals
from platecal.exchangers.duty.duty import Duty
from platecal.exchangers.duty.overrides import with_arrays
from platecal.exchangers.results import Array
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.pressure import GAS_SHARE, allowed_drop, greatest_drop
from platecal.exchangers.thermal.streams import prepare_streams

DUTY, SINGLE_PHASE = "duty", "single phase"
_LARGEST_COUNT = 500


class Assessment(NamedTuple):
    """Which constraints each candidate meets.

    `passed` has a mask for each constraint, and `delivered` the share of the required heat.
    `drops` and `ports` are the pressure drops and port losses in Pa of the sides with a limit.
    """

    passed: dict[str, Any]
    delivered: Any
    drops: dict[str, Any]
    ports: dict[str, Any]
    # Why they have no solution at all, if they have none.
    fault: InputError | None = None


class Selection(NamedTuple):
    """A search's outcome: the duty with the chosen exchanger, and the fields that `Sizing` adds."""

    duty: Duty
    fields: dict[str, Any]
    warnings: list[str]


class CandidateSolver(NamedTuple):
    """Solves a duty at arrays of sizes. One that `is_slow` solves them one at a time."""

    solve: Callable[[Duty, Mapping[str, Array]], Assessment]
    is_slow: bool = False


def assess(duty: Duty, values: Mapping[str, Array], at_low_band: bool = False) -> Assessment:
    """Solve the single-phase candidates in `values`; if asked, with U at its band's low end."""
    cases, shape = with_arrays(duty, values)
    model = model_of(cases.exchanger)
    model = model.at_band_limit(0, None) if at_low_band else model
    performance = model.performance(prepare_streams(cases, shape))
    delivered = performance.heat / performance.streams.required
    passed = {DUTY: delivered >= 1 - 1e-9, SINGLE_PHASE: performance.is_modelled}
    found = Assessment(passed, delivered, {}, {})
    for flow in performance.flows:
        check_drop(found, duty, flow.side.name, flow.dp, flow.dp_port)
    return found


def check_drop(
    assessment: Assessment, duty: Duty, side: str, drop: Any, port: Any, changes_phase: bool = False
) -> None:
    """Add one side's pressure drop and port loss, in Pa, if its limit or its pressure bounds it."""
    stream = getattr(duty, side)
    if drop is None and stream.max_pressure_drop is None:
        return
    if (limit := allowed_drop(stream, changes_phase)) == np.inf:
        return
    if drop is None:
        raise InputError(
            "a pressure limit needs a pressure drop; add `friction_correlation`, and leave out "
            "any `two_phase_friction: none`",
            f"{side}.max_pressure_drop",
        )
    assessment.passed[f"{side} pressure drop"] = drop <= limit
    assessment.drops[side], assessment.ports[side] = drop, port


def unstated_limit(duty: Duty, side: str) -> Notice | None:
    """Say what bounds a side's pressure drop in a search, unless it is the duty's own limit."""
    stream, key = getattr(duty, side), f"{side}.max_pressure_drop"
    if (limit := allowed_drop(stream)) == stream.max_pressure_drop:
        return None
    if limit < greatest_drop(stream):
        text = f"with no {key}, the gas is sized to lose {GAS_SHARE:.0%} of its pressure, {{limit}}"
    else:
        text = f"the {side} stream has no pressure left at a drop of {{limit}}"
    if not stream.has_pressure:
        text += f", as {side}.pressure is not given"
    return Notice("default-limit", text, key, limit=kilopascals(limit))


class SizeSearch:
    """Candidates from the smallest up. `assess` solves some of them, and `describe` names one.

    Both take indices. Only candidates of equal `kinds` are assessed together. One that has not been
    solved counts as missing the duty.
    """

    def __init__(
        self,
        count: int,
        assess: Callable[[Array], Assessment],
        describe: Callable[[int], str],
        kinds: Array | None = None,
    ) -> None:
        self.count, self.assess, self.describe = count, assess, describe
        self.fault: tuple[int, InputError] | None = None
        self.kinds = np.zeros(count) if kinds is None else kinds
        self.solved, self.delivered = np.zeros(count, dtype=bool), np.zeros(count)
        self.passed = defaultdict(lambda: np.ones(count, dtype=bool), {DUTY: self.solved.copy()})
        self.drops: dict[str, Array] = defaultdict(lambda: np.zeros(count))
        self.ports: dict[str, Array] = defaultdict(lambda: np.zeros(count))

    def solve(self, indices: Any) -> None:
        """Assess those of these candidates that are new."""
        indices = np.atleast_1d(indices)
        indices = indices[~self.solved[indices]]
        for kind in np.unique(self.kinds[indices]):
            new = indices[self.kinds[indices] == kind]
            found = self.assess(new)
            self.fault = (int(new[-1]), found.fault) if found.fault else self.fault
            self.solved[new], self.delivered[new] = True, found.delivered
            for field in ("passed", "drops", "ports"):
                for name, values in getattr(found, field).items():
                    getattr(self, field)[name][new] = values

    def feasible(self, *ignored: str) -> Array:
        """A mask of the candidates that meet every constraint but those `ignored`."""
        return np.all([mask for name, mask in self.passed.items() if name not in ignored], axis=0)

    def best(self, *ignored: str) -> int | None:
        """The smallest feasible candidate of those solved."""
        return next(iter(np.flatnonzero(self.feasible(*ignored)).tolist()), None)

    def scan(self, batch: int) -> None:
        """Solve growing batches in order, until one holds a feasible candidate."""
        done = 0
        while done < self.count and self.best() is None:
            start, done = done, min(done + max(batch, done // 2), self.count)
            self.solve(np.arange(start, done))

    def bisect(self, start: int, step: int = 1) -> None:
        """Bracket the smallest feasible candidate by doubling steps from `start`, and bisect."""

        def fits(index: int) -> bool:
            self.solve(index)
            # Overshooting into a change of phase is the one fault of a size that is too large.
            return bool(self.feasible(SINGLE_PHASE)[index])

        low, high, index = -1, self.count, start
        while high - low > 1:
            low, high = (low, index) if fits(index) else (index, high)
            if low < 0 or high == self.count:
                index = int(np.clip(index + (-step if low < 0 else step), low + 1, high - 1))
                step *= 2
            else:
                index = (low + high) // 2
        # Odd and even counts lie on slightly different curves.
        while high < self.count and (
            lower := [i for i in (high - 2, high - 1) if i >= 0 and fits(i)]
        ):
            high = lower[0]

    def failures(self, index: int) -> str:
        """Name the constraints that a candidate fails."""
        self.solve(index)
        return " and ".join(name for name, passed in self.passed.items() if not passed[index])

    def nearest(self, duty: Duty) -> tuple[int, float, int]:
        """How far its best candidate gets (0 to 2), by how much that misses, and its index."""
        if not self.passed[DUTY].any():
            return 0, -self.delivered.max(), int(self.delivered.argmax())
        if not (thermal := self.passed[DUTY] & self.passed[SINGLE_PHASE]).any():
            return 1, 0.0, 0
        shares = [drop / allowed_drop(getattr(duty, side)) for side, drop in self.drops.items()]
        excess = np.where(thermal, np.max(shares, axis=0), np.inf)
        return 2, excess.min(), int(excess.argmin())


def fewest(duty: Duty, solver: CandidateSolver) -> Selection:
    """Find the least count of the exchanger's `size_key` that meets the duty and its limits."""
    name = duty.exchanger.size_key
    key = f"exchanger.{name}"

    def solved(indices: Array) -> Assessment:
        try:
            trial = duty.changed({key: indices.item() + 1})
        except InputError as error:  # The type does not allow this count.
            return Assessment({DUTY: False}, 0.0, {}, {}, error)
        return solver.solve(trial, {})

    kinds = np.arange(_LARGEST_COUNT)
    search = SizeSearch(len(kinds), solved, lambda index: f"{index + 1} {name}", kinds)
    search.scan(1)
    if (best := search.best()) is None:
        wider = "change its other dimensions"
        raise infeasible(duty, [search], wider, wider)
    binding = search.failures(best - 1) if best and search.delivered[best - 1] else f"fewest {name}"
    found = {"binding_constraint": binding, "size_found": {name: best + 1}}
    return Selection(duty.changed({key: best + 1}), found, [])


def infeasible(duty: Duty, searches: Sequence[SizeSearch], wider: str, ports: str) -> InputError:
    """Say what to relax. `wider` allows a larger exchanger, and `ports` lowers the port loss."""
    found = [(each.nearest(duty), each) for each in searches]
    (stage, miss, best), search = min(found, key=lambda pair: (-pair[0][0], pair[0][1]))
    if search.fault and not search.delivered.any():
        return InputError(
            f"even with {search.describe(search.fault[0])}, {search.fault[1]}", search.fault[1].key
        )
    if stage == 0:
        return InputError(
            f"nothing meets the duty: the best, {search.describe(best)}, delivers "
            f"{np.floor(-miss * 1e3) / 1e3:.1%} of it. Ease the target, or {wider}",
            "sizing",
        )
    if stage == 1:
        text = "all that meet the duty overshoot until a stream changes phase; raise its `pressure`"
        return InputError(text, "sizing")
    limits = {side: allowed_drop(getattr(duty, side)) for side in search.drops}
    over = [side for side, limit in limits.items() if search.drops[side][best] > limit]
    raises = (
        f"{side}.max_pressure_drop to {kilopascals(drop)}"
        if (drop := search.drops[side][best] * 1.01) < greatest_drop(getattr(duty, side))
        else f"{side}.pressure"
        for side in over
    )
    in_ports = any(search.ports[side][best] > limits[side] / 2 for side in over)
    notes = "".join(f". Note that {note}" for side in over if (note := unstated_limit(duty, side)))
    return InputError(
        f"nothing meets the duty within the pressure limits. The nearest is "
        f"{search.describe(best)}: raise {' and '.join(raises)}, or {ports if in_ports else wider}"
        + notes,
        f"{over[0]}.max_pressure_drop",
    )
