"""The verdict at the head of a datasheet."""

from platecal.core.quantities import Units, unit_of
from platecal.exchangers.duty.stream import SIDES
from platecal.exchangers.frame.results import FrameRating
from platecal.exchangers.reporting import INVALID_CODES
from platecal.exchangers.results import Rating
from platecal.report.datasheet_cells import cell
from platecal.report.datasheet_parts.two_phase import flow_sentence

# What the verdict says of a warning with each code. Each is a check that has failed.
_FAULTS = {
    "pressure-exhausted": "a stream runs out of pressure",
    "phase-change": "a stream changes phase in a way that is not modelled",
    "pressure-limit": "exceeds a pressure limit",
    "not-pasteurised": "does not pasteurise the product",
    "raw-side-higher": "the raw side's pressure is above the pasteurised side's",
    "trap-stalls": "the steam trap stalls",
    "gasket-limit": "is too hot for its gaskets",
    "boiling-margin": "is too near boiling in the tubes",
    "local-phase-change": "part of a stream changes phase",
    "wall-phase-change": "a stream changes phase at the wall",
    "dew-point": "the wall is below the gas's dew point",
    "verdict-in-doubt": "an effect that is left out would reverse the verdict",
}
# The last word of each key that `rate` may find: its name and its kind of quantity.
FOUND = {
    "flow": ("flow", "flow"),
    "saturation_temperature": ("saturation temperature", "temperature"),
    "pressure": ("pressure", "pressure"),
}


def shown_margin(rating: Rating[float]) -> float | None:
    """A margin just short of 1 must not be rounded up to it."""
    margin = rating.margin
    return 0.999 if margin and not rating.meets_duty and 0.999 < margin < 1 else margin


def _duty_met(rating: Rating[float] | FrameRating) -> list[str]:
    if rating.meets_duty is None:
        return ["within its pressure limits"] if rating.meets_pressure_limits else []
    if isinstance(rating, Rating):
        word = "meets" if rating.meets_duty else "misses"
        return [f"{word} its duty: margin {shown_margin(rating):.3f}"]
    missed = [name for name, each in rating.sections.items() if each.meets_duty is False]
    return [
        f"misses its duty in {' and '.join(missed)}" if missed else "meets every section's duty"
    ]


def _found_sentence(rating: Rating[float], units: Units) -> str:
    parts = []
    for key, value in (rating.found or {}).items():
        side, last = key.split(".")
        name, kind = FOUND[last]
        parts.append(f"a {side} {name} of {cell(value, kind, units)} {unit_of(kind, units)}")
    return f"That takes {' and '.join(parts)}." if parts else ""


def _failed_within_band(rating: Rating[float]) -> list[str]:
    """The checks that the best estimate passes, and the far end of its 95 % band does not."""
    failed = []
    # A regulated stream holds the duty at its target, so there only the margin has a band.
    band, least = (
        (rating.margin_band, 1.0)
        if rating.margin_band
        else (rating.duty_band, rating.required_duty)
    )
    if band and least and band[0] < least * (1 - 1e-9):
        failed.append("miss the duty")
    for side in SIDES:
        drops, limit = getattr(rating, side).dp_band, getattr(rating.inputs, side).max_pressure_drop
        if drops and limit and drops[1] > limit:
            failed.append(f"exceed the {side} pressure limit")
    return failed


def _band_sentence(rating: Rating[float] | FrameRating) -> str:
    packs = rating.sections if isinstance(rating, FrameRating) else {"": rating}
    failed = [
        text + (name and f" in {name}")
        for name, pack in packs.items()
        for text in _failed_within_band(pack)
    ]
    return f"Within its 95 % band it may {', or '.join(failed)}." if failed else ""


def verdict(
    rating: Rating[float] | FrameRating, units: Units = "si"
) -> tuple[str, bool | None] | None:
    """A sentence that names every check that fails, and whether all pass.

    That is None where none fails, but one could not be made. The checks are made on the best
    estimate, so a last sentence names those that pass by less than its band.
    """
    codes = {each.code for each in rating.notices}
    if not rating.valid:
        causes = [_FAULTS[code] for code in INVALID_CODES if code in codes]
        others = [text for code, text in _FAULTS.items() if code in codes - {*INVALID_CODES}]
        return f"Not valid: {'; '.join([', and '.join(causes), *others])}.", False
    faults = [text for code, text in _FAULTS.items() if code in codes]
    sentences = []
    if isinstance(rating, Rating):
        if rating.boiling and (rating.boiling.wall_boils or rating.boiling.hottest_row_boils):
            faults.append("boils in the tubes")
        sentences = [_found_sentence(rating, units), flow_sentence(rating, units)]
    is_good: bool | None = not faults and rating.meets_duty is not False
    parts = _duty_met(rating) + faults
    if is_good:
        sentences.append(_band_sentence(rating))
    if "unchecked" in codes:
        is_good, parts = is_good and None, [*parts, "one of its checks could not be made"]
    first = "; ".join(parts)
    text = " ".join(filter(None, [first and f"{first[0].upper()}{first[1:]}.", *sentences]))
    return (text, is_good) if text else None
