"""The multi-fidelity regression, on flows made from a known law with known errors."""

import numpy as np
import pytest

from platecal.correlations.atlas.acquisition import next_flows
from platecal.correlations.atlas.kernels import level_kernel
from platecal.correlations.atlas.regression import AtlasRegression
from platecal.correlations.atlas.stored import SCOPES, SimulatedFlow
from platecal.correlations.atlas.trend import Conditions

SCOPE = SCOPES["washboard"]


def known(re, wavelength, pr):
    """f and Nu. The ripple in ln Re is more than the trend can follow."""
    ripple = np.exp(0.05 * np.sin(np.log(re)))
    turbulent = 0.3 * re**0.65 * pr**0.36 * ripple / wavelength**0.5
    return 100 / re + 3 * ripple / wavelength, (7**3 + turbulent**3) ** (1 / 3)


def flow(re, wavelength, model, error, noise=0.0):
    friction, nusselt = known(re, wavelength, np.array([1.0, 5, 30]))
    return SimulatedFlow(
        key=f"{re}-{wavelength}-{model}",
        wavelength=wavelength,
        re=re,
        model=model,
        f_darcy=friction * error,
        f_error=noise,
        prandtl=[1, 5, 30],
        nusselt=(nusselt * error).tolist(),
        nusselt_error=[noise] * 3,
    )


@pytest.fixture(scope="module")
def regression():
    random = np.random.default_rng(0)
    flows = [
        flow(re * shift, wavelength, "les", np.exp(random.normal(0, 0.015)), 0.015)
        for re in (10, 30, 100, 300, 1000, 3000)
        for wavelength, shift in ((3, 1), (4, 1.9), (5, 1.4), (6.5, 2.5))
    ]
    flows += [flow(re, w, "k-epsilon", 0.7) for re in (5000, 15_000, 40_000) for w in (3, 5, 6.5)]
    return AtlasRegression(SCOPE, flows)


def test_it_finds_the_law_through_noise_and_a_biased_cheap_model(regression):
    re, wavelength = np.geomspace(20, 30_000, 25), 4.5
    at = Conditions.at(SCOPE, re, 45.0, wavelength)
    friction, nusselt = known(re, wavelength, 12)
    errors = {
        "friction": regression.ln_friction(at) - np.log(friction),
        "nusselt": regression.ln_nusselt(at, [12])[:, 0] - np.log(nusselt),
    }
    for name, error in errors.items():
        assert np.abs(error[re < 5000]).max() < 0.04
        assert np.mean((np.abs(error) < regression.half_width(name, at))[re < 7500]) > 0.9
        # Far beyond the last LES, the answer is still nearer the truth than k-epsilon is.
        assert np.abs(error).max() < -np.log(0.7) / 2


def test_the_next_flows_go_where_there_are_none(regression):
    chosen = next_flows(regression, 3)
    assert all(each.wavelength > 7 for each in chosen[:2])
    assert len({each[:3] for each in chosen}) == 3
    assert chosen[0].gain >= chosen[-1].gain > 0


def test_the_kernels_gradient_is_that_of_finite_differences():
    kernel, inputs = level_kernel(SCOPES["chevron"]), np.random.default_rng(0).normal(size=(6, 19))
    covariance, gradient = kernel(inputs, eval_gradient=True)
    assert np.diag(covariance) == pytest.approx(kernel.diag(inputs))
    for number, step in enumerate(1e-6 * np.eye(len(kernel.theta))):
        moved = kernel.clone_with_theta(kernel.theta + step)(inputs)
        assert (moved - covariance) / 1e-6 == pytest.approx(gradient[..., number], abs=1e-6)
