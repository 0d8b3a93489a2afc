"""Which shape to solve next, and at which Re. A place is a shape as shares of its ranges."""

import warnings

import numpy as np

from platecal.plates.surface import Array

# Places that are nearer than this in every parameter are one shape, as far as a mesh can tell.
_SAME_PLACE = 0.02


def propose(places: Array, gains: Array, noise: Array, seed: int) -> Array | None:
    """Return the place of greatest expected improvement, or None if none is worth a solve.

    `gains` are in ln, and `noise` holds their standard deviations. The surrogate is a Gaussian
    process with a Matérn kernel and a length scale for each parameter.
    """
    from bayes_opt import BayesianOptimization, acquisition
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    names = [f"x{number}" for number in range(places.shape[1])]
    kernel = ConstantKernel(1.0, (0.1, 30)) * Matern([0.7] * len(names), (0.15, 5), nu=2.5)
    # The mesh changes in steps with the shape, which adds noise of an unknown size.
    kernel += WhiteKernel(1e-3, (1e-5, 0.3))
    variances = (noise / max(float(gains.std()), 1e-6)) ** 2 + 1e-8
    # Where the best place is one that was tried, the upper confidence bound looks further afield.
    for rule in (acquisition.ExpectedImprovement(xi=0.002), acquisition.UpperConfidenceBound(4.0)):
        optimiser = BayesianOptimization(
            None,
            dict.fromkeys(names, (0.0, 1.0)),
            acquisition_function=rule,
            random_state=(seed + len(places)) % 2**32,
            verbose=0,
            allow_duplicate_points=True,
        )
        optimiser.set_gp_params(kernel=kernel, alpha=variances, n_restarts_optimizer=2)
        for place, gain in zip(places, gains, strict=True):
            optimiser.register(place, gain)
        with warnings.catch_warnings(action="ignore"):
            suggestion = optimiser.suggest()
        place = np.array([suggestion[name] for name in names])
        if is_new(place, places):
            return place
    return None


def is_new(place: Array, places: Array) -> bool:
    """Return whether `place` differs from all `places`."""
    return bool(np.all(np.abs(places - place).max(axis=1) > _SAME_PLACE))


def expected_ln_re(place: Array, places: Array, ln_re: Array) -> float:
    """Return the ln Re that should match the cost at `place`, from those that did at `places`."""
    from scipy.interpolate import RBFInterpolator

    offsets = places - places[0]
    if len(places) <= len(place) + 1 or np.linalg.matrix_rank(offsets, 1e-3) < len(place):
        return float(ln_re[np.argmin(np.linalg.norm(places - place, axis=1))])
    guess = RBFInterpolator(places, ln_re, kernel="cubic", smoothing=1e-4)(place[None])[0]
    return float(np.clip(guess, ln_re.min() - 0.4, ln_re.max() + 0.4))
