"""How a solve reports that its numerics failed."""

from platecal.core.errors import RunError

STEADY_ONLY = (
    "OpenFOAM solves `wall_condition: uniform-temperature` only in a steady flow; use "
    "`solver: auto` up to Re 20,000, or `solver: native`"
)


class SolverError(RunError):
    """The numerics failed: other settings may succeed, and the same ones will not."""


class NoSteadyState(RunError):
    """k-ε gave no answer, so the native solver is to take the point over. `args` says why."""
