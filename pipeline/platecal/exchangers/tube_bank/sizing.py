"""The tube bank of least area that meets a duty, its pressure limits and its boiling margin."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from platecal.core.errors import InputError
from platecal.core.notices import Notice
from platecal.exchangers.duty.duty import Duty, SizeLimits
from platecal.exchangers.duty.overrides import changed
from platecal.exchangers.duty.tube_bank import MAX_ROWS, MAX_TUBE_PASSES, TubeBank
from platecal.exchangers.results import Array
from platecal.exchangers.search import Assessment, Selection, SizeSearch, assess, infeasible
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.exchangers.tube_bank.boiling import hottest_wall, safe_wall

USUAL_ROWS = (1, 200)
USUAL_LENGTH_STEP = 0.25
MAX_CANDIDATES = 200_000
BATCH = 600
MARGIN = "boiling margin"
TRIAL_PASSES = 6
WIDER = "widen the `sizing` bounds (rows, tubes_per_row, length, max_passes)"


class Bank(NamedTuple):
    """A candidate size. The fields are the keys of `TubeBank`."""

    tube_passes: int
    rows: int
    tubes_per_row: int
    length: float

    def __str__(self) -> str:
        return (
            f"{self.rows} rows of {self.tubes_per_row} tubes, {self.length:g} m long, "
            f"with tube_passes {self.tube_passes}"
        )


def _bounds(bank: TubeBank, limits: SizeLimits, key: str) -> tuple[float, float]:
    if pair := getattr(limits, key):
        return pair
    if (value := getattr(bank, key)) is None:
        raise InputError(
            f"give exchanger.{key}, or its bounds as sizing.{key}: [least, most]",
            f"exchanger.{key}",
        )
    return value, value


def _candidates(bank: TubeBank, limits: SizeLimits) -> list[Bank]:
    """Every bank within the bounds, by area and then by passes."""
    least, most = limits.rows or USUAL_ROWS
    passes = range(1, limits.max_passes + 1) if limits.max_passes else [bank.tube_passes]
    stacks = [
        (count, rows) for count in passes for rows in range(least, most + 1) if rows % count == 0
    ]
    narrowest, widest = map(int, _bounds(bank, limits, "tubes_per_row"))
    shortest, longest = _bounds(bank, limits, "length")
    step = limits.length_step or USUAL_LENGTH_STEP
    steps = int(np.ceil((longest - shortest) / step - 1e-9))
    if (total := len(stacks) * (widest - narrowest + 1) * (steps + 1)) > MAX_CANDIDATES:
        raise InputError(
            f"these bounds hold {total:,} banks, and `size` searches up to {MAX_CANDIDATES:,}; "
            "narrow them, or raise sizing.length_step",
            "sizing",
        )
    if not stacks:
        raise InputError(
            f"sizing.rows holds no multiple of {bank.tube_passes} tube passes", "sizing.rows"
        )
    lengths = [min(round(shortest + step * index, 9), longest) for index in range(steps + 1)]
    banks = (
        Bank(*stack, width, length)
        for stack in stacks
        for width in range(narrowest, widest + 1)
        for length in lengths
    )
    return sorted(banks, key=lambda b: (round(b.rows * b.tubes_per_row * b.length, 6), b))


def _search(duty: Duty, banks: list[Bank], limit: float | None) -> SizeSearch:
    """A search among `banks`, whose hottest wall must stay below any `limit`, in K."""
    table = dict(zip(Bank._fields, map(np.array, zip(*banks, strict=True)), strict=True))

    def of_one_kind(indices: Array) -> Assessment:
        trial = changed(duty, {"tube_passes": banks[indices[0]].tube_passes})
        sizes = {key: table[key][indices] for key in Bank._fields[1:]}
        found = assess(trial, sizes)
        # The wall is slow to find, and matters only for a bank that passes all else.
        fitting = np.all(np.broadcast_arrays(*found.passed.values()), axis=0)
        if limit is not None and fitting.any():
            found.passed[MARGIN] = ~fitting
            walls = hottest_wall(trial, {key: each[fitting] for key, each in sizes.items()})
            found.passed[MARGIN][fitting] = walls <= limit
        return found

    return SizeSearch(len(banks), of_one_kind, lambda i: str(banks[i]), table["tube_passes"])


def _binding(duty: Duty, best: Bank, limit: float | None) -> str:
    """What the same bank fails with one row fewer in each pass."""
    if (rows := best.rows - best.tube_passes) < 1:
        return "smallest bank"
    return _search(duty, [best._replace(rows=rows)], limit).failures(0) or "sizing.rows"


def _boiling_remedy(duty: Duty, boils: Bank, limit: float | None) -> str:
    """More passes cool the wall. They also change the headers, so they are only suggested."""
    step = TRIAL_PASSES
    stacks = range(step, min(boils.rows + step, MAX_ROWS + 1), step)
    rough = _search(duty, [boils._replace(tube_passes=step, rows=n) for n in stacks], None)
    with suppress(InputError):
        rough.scan(BATCH)
        least = 0 if (best := rough.best()) is None else stacks[best]
        # A spare row overheats the water, so each count near the least is tried.
        for rows in range(max(least - step, 1), least + 1):
            passes = max(count for count in range(1, MAX_TUBE_PASSES + 1) if rows % count == 0)
            other = boils._replace(tube_passes=passes, rows=rows)
            if not _search(duty, [other], limit).failures(0):
                return f"{other} would: change tube_passes or sizing.max_passes"
    return f"raise cold.pressure, or {WIDER}"


def select_bank(duty: Duty) -> Selection:
    """Find the bank of least area that meets the duty, pressure limits and boiling margin."""
    bank: Any = duty.exchanger
    limit = safe_wall(bank, prepare_streams(duty, ()))
    banks = _candidates(bank, duty.sizing or SizeLimits())
    search = _search(duty, banks, limit)
    search.scan(BATCH)
    warnings: list[str] = []
    if (best := search.best()) is None:
        if (best := search.best(MARGIN)) is None:
            raise infeasible(duty, [search], WIDER, WIDER)
        cure = _boiling_remedy(duty, banks[best], limit)
        advice = f"within these bounds no bank that meets the duty keeps the {MARGIN}; {cure}"
        if bank.boiling_margin is not None:
            raise InputError(advice, "exchanger.boiling_margin")
        warnings, limit = [Notice("boiling-margin", advice, "exchanger.tube_passes")], None
    found = {"binding_constraint": _binding(duty, banks[best], limit)}
    return Selection(changed(duty, banks[best]._asdict()), found, warnings)
