"""The parts of a pressure drop, for the datasheet's table and its figure."""

from typing import Any

from platecal.exchangers.results import Rating, StreamRating


def pressure_parts(rating: Rating[float]) -> list[tuple[Any, ...]]:
    """The rows whose values add up to the hot and the cold pressure drop, in Pa."""

    def parts(stream: StreamRating[float]) -> tuple[float | None, ...]:
        within = stream.dp_distribution or None, stream.dp_maldistribution or None
        change = stream.phase_change
        moving = (change.dp_acceleration, change.dp_gravity) if change else (None, None)
        field = stream.dp_channel and stream.dp_channel - sum(filter(None, within + moving))
        return field, *within, stream.dp_port, *moving

    labels = ["Friction loss", "Spreading from the ports", "Maldistribution", "Port or header loss"]
    labels += ["Acceleration", "Gravity"]
    rows = zip(labels, parts(rating.hot), parts(rating.cold), strict=True)
    return [(label, "pressure", hot, cold) for label, hot, cold in rows]
