"""Fit one compact formula to the chevron atlas, and print it with its errors. Solves nothing.

    python benchmarks/atlas_formula.py

s is sin² of the angle, and w the wavelength over three depths. The errors are those of the
coefficients as printed, at other points than the fitted ones.
"""

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc
from solving import table

from platecal import evaluate

DEPTH = 0.003
# Re, the angle, the wavelength in depths and Pr.
WHOLE = np.array([(10, 10_000), (18, 72), (2, 5), (0.7, 1000)])
RANGES = {
    "all": WHOLE,
    "Re from 1,000": np.array([(1000, 10_000), *WHOLE[1:]]),
    "the same, 25° to 65°, 2.5 to 4.5 depths": np.array(
        [(1000, 10_000), (25, 65), (2.5, 4.5), WHOLE[3]]
    ),
}
NUSSELT = (
    r"\mathrm{{Nu}}^3 = {0}^3"
    r" + \left[{1}\,(\mathrm{{Re}}\,\mathrm{{Pr}})^{{{2}}}\,w^{{{3}}}\right]^3"
    r" + \left[{4}\,e^{{{5}s {6:+}s^2}}\,w^{{{7}s}}"
    r"\,\mathrm{{Re}}^{{{8}}}\,\mathrm{{Pr}}^{{{9}}}\right]^3"
)
FRICTION = (
    r"f = \frac{{{0}\,e^{{{1}s}}}}{{\mathrm{{Re}}}} + \frac{{{2}}}{{\mathrm{{Re}}^{{1/4}}}}"
    r" + {3}\,s^{{{4}}}\,w^{{{5} {6:+}s}}"
)


def nusselt(c, re, angle, wavelength, pr):
    s, w = np.sin(np.radians(angle)) ** 2, wavelength / 3
    laminar = c[1] * (re * pr) ** c[2] * w ** c[3]
    unsteady = c[4] * np.exp(c[5] * s + c[6] * s**2) * w ** (c[7] * s) * re ** c[8] * pr ** c[9]
    return (c[0] ** 3 + laminar**3 + unsteady**3) ** (1 / 3)


def friction(c, re, angle, wavelength, _):
    s, w = np.sin(np.radians(angle)) ** 2, wavelength / 3
    return (
        c[0] * np.exp(c[1] * s) / re + c[2] * re**-0.25 + c[3] * s ** c[4] * w ** (c[5] + c[6] * s)
    )


START = {
    nusselt: [5, 1.5, 0.2, -0.5, 0.12, 2.3, -1, -0.2, 0.63, 0.34],
    friction: [60, 1.7, 0.6, 7, 3.3, 2, -3],
}


def sample(limits: np.ndarray, seed: int) -> tuple[np.ndarray, dict]:
    """Points that are even in the angle and in ln of the rest, and the atlas's values there."""
    shares = qmc.Sobol(4, seed=seed).random(4096)
    points = (limits[:, 0] * (limits[:, 1] / limits[:, 0]) ** shares).T
    points[1] = limits[1, 0] + shares[:, 1] * np.ptp(limits[1])
    re, angle, wavelength, pr = points
    found = evaluate("chevron", re, pr, angle=angle, wavelength=wavelength * DEPTH, depth=DEPTH)
    return points, {nusselt: found.Nu, friction: found.f_darcy}


def fitted(formula) -> list[float]:
    points, values = sample(WHOLE, 0)
    found = least_squares(
        lambda c: np.log(formula(c, *points) / values[formula]), START[formula], x_scale="jac"
    )
    return [float(f"{value:.3g}") for value in found.x]


def main() -> None:
    coefficients, rows = {formula: fitted(formula) for formula in START}, []
    for label, limits in RANGES.items():
        points, values = sample(limits, 1)
        rows.append([label])
        for formula, c in coefficients.items():
            errors = 100 * np.abs(formula(c, *points) / values[formula] - 1)
            rows[-1].append(
                "{:.0f} / {:.0f} / {:.0f}".format(errors.mean(), *np.percentile(errors, [95, 100]))
            )
    for text, c in zip((NUSSELT, FRICTION), coefficients.values(), strict=True):
        print(f"$${text.format(*c)}$$\n")
    print(table(["Against the atlas", "Nu, %: mean / 95th percentile / largest", "f"], rows))


if __name__ == "__main__":
    main()
