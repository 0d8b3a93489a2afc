"""The datasheet as a page, with the temperature profile and a tube bank's layout."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platecal.core.errors import InputError
from platecal.core.quantities import Units, unit_of
from platecal.exchangers.frame.results import FrameRating
from platecal.exchangers.results import Rating
from platecal.inputs.text import decode, read_bytes
from platecal.inputs.yaml_reader import MAX_BYTES
from platecal.report.datasheet import comparison, datasheet, plate_of, verdict
from platecal.report.datasheet_cells import cell, in_units, shown
from platecal.report.datasheet_parts.frame import PATH_CAPTION, path_figure
from platecal.report.datasheet_parts.plate import plate_figure, pressure_figure
from platecal.report.datasheet_parts.two_phase import HEAT_CURVE_CAPTION, heat_curve_figure
from platecal.report.page import figure_uri, new_figure, plain, render_page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = {"hot": "#c23b22", "cold": "#1f6fb2"}
# Past these the drawing shows a corner of the bank, so that tubes stay visible.
ROWS_DRAWN, TUBES_DRAWN = 80, 30


def profile_figure(rating: Rating[float], units: Units) -> "Figure":
    """Both streams' temperatures along the exchanger."""
    figure = new_figure(8, 3.8)
    axes = figure.subplots()
    if (profile := rating.profile) is None:
        raise InputError("a datasheet is for one case; use `rate`, not `rate_many`")
    for side, position, path in (("hot", *profile[:2]), ("cold", *profile[2:])):
        stream, colour = getattr(rating, side), COLOURS[side]
        values, label = shown(path, "temperature", units), side
        # A path that starts at neither end is that of the rows' outlets.
        by_row, position = 0 < position[0] < 1, position * (rating.rows or 1)
        if by_row:
            axes.plot(position, values, "o", ms=3, color=colour, label=f"{side}, each row's outlet")
        else:
            axes.plot(position, values, color=colour, label=label)
            middle = len(values) // 2
            tip, tail = ((position[i], values[i]) for i in (middle, middle - 1))
            axes.annotate("", tip, tail, arrowprops={"arrowstyle": "-|>", "color": colour})
        if stream.required_outlet is not None:
            target = shown(stream.required_outlet, "temperature", units)
            axes.axhline(target, color=colour, ls=":", lw=1, label=f"{side} target")
    if rating.boiling is not None:
        saturation = shown(rating.boiling.saturation, "temperature", units)
        axes.axhline(saturation, color="black", ls="--", lw=1, label="saturation")
    across = "Rows passed by the outside stream"
    axes.set_xlabel(across if rating.rows else "Share of the way from the hot inlet")
    axes.set_ylabel(f"Temperature, {unit_of('temperature', units)}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def layout_figure(bank: Any, units: Units) -> "Figure":
    """A tube bank's cross-section, to scale."""
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    rows, tubes = bank.rows or 1, bank.tubes_per_row or 1
    along, across, diameter = (
        shown(length, "small", units)
        for length in (bank.longitudinal_pitch, bank.transverse_pitch, bank.outer_diameter)
    )
    circles, colours = [], []
    for row in range(min(rows, ROWS_DRAWN)):
        shift = 0.5 * (bank.layout == "staggered" and row % 2)
        turn = bank.tube_passes - 1 - row * bank.tube_passes // rows
        for tube in range(min(tubes, TUBES_DRAWN)):
            circles.append(Circle((row * along, (tube + shift) * across), diameter / 2))
            colours.append(("#1f6fb2", "#9cc7ec")[turn % 2])
    shape = min(tubes, TUBES_DRAWN) * across / (min(rows, ROWS_DRAWN) * along)
    figure = new_figure(8, 1.1 + min(7 * shape, 4.5))
    axes = figure.subplots()
    axes.add_collection(PatchCollection(circles, facecolors=colours, edgecolors="black", lw=0.3))
    axes.autoscale()
    axes.set_aspect("equal")
    unit = unit_of("small", units)
    axes.set(xlabel=f"Along the outside flow, {unit}  →", ylabel=f"Across, {unit}")
    part = " (one corner shown)" if rows > ROWS_DRAWN or tubes > TUBES_DRAWN else ""
    length = f"{cell(bank.length, 'length', units)} {unit_of('length', units)}"
    axes.set_title(f"{rows} rows of {tubes} tubes, {bank.layout}, {length} long{part}", fontsize=10)
    return figure


def datasheet_html(
    rating: Rating[float] | FrameRating,
    *,
    units: Units = "si",
    source: str | Path | None = None,
    options: Sequence[str] = (),
) -> str:
    """Write the datasheet of a rating as one self-contained HTML page.

    It has the date, the verdict, the warnings, the tables and the temperature profile; for a plate
    pack also the plate's flow and temperatures, and the parts of each pressure drop.

    Parameters
    ----------
    rating : Rating or FrameRating
        The result of `rate` or `size`.
    units : {"si", "us"}, default "si"
    source : str or Path, optional
        The duty file, which the page then names and holds.
    options : sequence of str, optional
        What was changed from that file, such as "hot.flow=3 kg/s".

    Returns
    -------
    str
        The page.

    Raises
    ------
    InputError
        If `units` is unknown, or `rating` is for many cases.

    Examples
    --------
    >>> from platecal import example_duty, rate
    >>> "Pressure drop" in datasheet_html(rate(example_duty("acid-cooler")))
    True
    """
    if units not in ("si", "us"):
        raise InputError(f"units is {units!r}; choose si or us")
    packs = rating.sections if isinstance(rating, FrameRating) else {}
    return _page(
        title=rating.name or "Datasheet",
        source=source and _input_file(Path(source)),
        options=options,
        verdict=verdict(rating, units),
        warnings=[in_units(text, units) for text in rating.warnings],
        sections=datasheet(rating, units),
        figures=_figures(rating, units),
        packs={name: datasheet(each, units) for name, each in packs.items()},
    )


def _input_file(path: Path) -> dict[str, str]:
    # A pipe has been read already.
    text = decode(read_bytes(path, limit=MAX_BYTES), path) if path.is_file() else ""
    return {"name": path.name, "text": text}


def _page(**context: Any) -> str:
    usual: dict[str, Any] = {"source": None, "options": (), "verdict": None, "packs": {}}
    return render_page("datasheet.html", date=date.today().isoformat(), **usual | context)


def _figures(rating: Rating[float] | FrameRating, units: Units) -> list[tuple[str, str]]:
    if isinstance(rating, FrameRating):
        return [(figure_uri(path_figure(rating, units)), PATH_CAPTION)]
    figures = [(figure_uri(profile_figure(rating, units)), "Temperatures in the fouled exchanger.")]
    if rating.heat_curve is not None:
        figures.insert(0, (figure_uri(heat_curve_figure(rating, units)), HEAT_CURVE_CAPTION))
    if rating.tubes is not None:
        caption = "The bank, to scale. Tube passes alternate in shade, from the right."
        figures.append((figure_uri(layout_figure(rating.inputs.exchanger, units)), caption))
    drawn = filter(None, (plate_figure(rating, units), pressure_figure(rating, units)))
    return figures + [(figure_uri(figure), caption) for figure, caption in drawn]


def comparison_html(
    ratings: Sequence[Rating[float]], warnings: list[str], units: Units, source: Path | None = None
) -> str:
    """A self-contained page that compares ratings of one duty, and holds its file if given."""
    figure = new_figure(8, 1.4 + 0.45 * len(ratings))
    duties, drops = figure.subplots(1, 2, sharey=True)
    for place, rating in enumerate(ratings):
        duty = shown(rating.duty, "power", units)
        duties.barh(place, duty, 0.6, color="#8793a1")
        if rating.duty_band is not None:
            ends = [shown(end, "power", units) for end in rating.duty_band]
            duties.plot(ends, [place] * 2, "k|-")
        for side, offset in (("hot", -0.16), ("cold", 0.16)):
            if (drop := getattr(rating, side).dp) is not None:
                label = None if side in drops.get_legend_handles_labels()[1] else side
                drop = shown(drop, "pressure", units)
                drops.barh(place + offset, drop, 0.32, color=COLOURS[side], label=label)
    if (required := ratings[0].required_duty) is not None:
        duties.axvline(shown(required, "power", units), color="black", ls=":", label="required")
    names = [", ".join(dict.fromkeys(filter(None, (plate_of(r), r.methods)))) for r in ratings]
    duties.set_yticks(range(len(ratings)), map(plain, names))
    duties.invert_yaxis()
    duties.set_xlabel(f"Duty, {unit_of('power', units)}")
    drops.set_xlabel(f"Pressure drop, {unit_of('pressure', units)}")
    if any(axes.get_legend_handles_labels()[1] for axes in (duties, drops)):
        figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return _page(
        title=ratings[0].name or "Comparison",
        source=source and _input_file(source),
        warnings=[in_units(text, units) for text in warnings],
        sections=[comparison(list(ratings), units)],
        figures=[(figure_uri(figure), "Fouled duty, with its 95 % band where known.")],
    )
