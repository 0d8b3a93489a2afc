"""A plate in a few lines, to check before it is simulated or rated."""

from platecal.plates.plate import Plate


def describe_plate(plate: Plate) -> list[str]:
    """Return lines that state the geometry of `plate`, and how any scan was read.

    Examples
    --------
    >>> plate = Plate(pattern="chevron", angle=60, depth=0.003, wavelength=0.009)
    >>> for line in describe_plate(plate):
    ...     print(line)
    chevron-60: chevron, 60 deg from the flow, wavelength 9 mm, depth 3 mm, sine profile
      mean gap 3 mm, enlargement 1.234, Dh 4.861 mm
    """
    parts: list[str] = [plate.pattern]
    if plate.angle is not None:
        second = "" if plate.second_angle is None else f" and {plate.second_angle:.4g}"
        parts.append(f"{plate.angle:.4g}{second} deg from the flow")
    lengths = {
        "wavelength": plate.wavelength,
        "period along": plate.period_along,
        "period across": plate.period_across,
        "depth": plate.depth,
        "cup diameter": plate.cup_diameter,
        "contact diameter": plate.contact_diameter,
    }
    parts += [f"{name} {_mm(length)}" for name, length in lengths.items() if length]
    parts += [f"{name} {value:.4g}" for name, value in (plate.parameters or {}).items()]
    if plate.pattern not in ("flat", "height-map", "formula") and not plate.cup_diameter:
        flats = "" if plate.flat_share is None else f" with a flat share of {plate.flat_share:g}"
        parts.append(f"{plate.profile or 'sine'} profile{flats}")
    details = [
        f"mean gap {_mm(plate.gap)}, enlargement {plate.enlargement:.3f}, "
        f"Dh {_mm(plate.hydraulic_diameter)}"
    ]
    if plate.pattern not in ("chevron", "flat") and not plate.stated_enlargement:
        sheets = plate.surface()
        gaps = sheets.gap(*sheets.sample(64)).clip(0) * plate.gap
        least, most = (_mm(round(float(gap), 5)) for gap in (gaps.min(), gaps.max()))
        nested = f"the sheets nest, {least} apart; `offset` moves the second"
        details.append(nested if least == most else f"the sheets are {least} to {most} apart")
    if plate.pattern == "formula":
        along, across = plate.surface().waves
        details.append(
            f"its finest feature takes {along:g} times a sine's cells along the flow, and "
            f"{across:g} across"
        )
    if scan := plate.scan:
        details.append(f"read from {scan.source}, {scan.pattern.count:,} points")
        details += scan.notes
    return [f"{plate.label}: {', '.join(parts)}", *(f"  {line}" for line in details)]


def _mm(length: float) -> str:
    return f"{length * 1e3:.4g} mm"
