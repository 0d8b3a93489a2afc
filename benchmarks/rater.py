"""Speed and scaling of the rater, `fit` and the command line, as a Markdown table.

    python benchmarks/rater.py [arrays] [plates] [tables] [start_up]

Times are CPU times, the best of several rounds in which the two sides of a ratio take turns.
"""

import contextlib
import io
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from pathlib import Path

# Idle BLAS threads spin, which would count as CPU time.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import fluids
import ht
import numpy as np

import platecal
from platecal.cli.main import main as cli
from platecal.inputs.data import data_folder

CASES = 100_000
DUTIES = data_folder("cases") / "duties"
Job = Callable[[], object]
Row = tuple[str, str, str, str]


def best_times(*jobs: Job, rounds: int = 5) -> list[float]:
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for number, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[number] = min(best[number], time.process_time() - start)
    return best


def peak_memory(job: Job) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def plain_loop(duty: platecal.Duty, hot_flows: list[float], cold_flows: list[float]) -> list[tuple]:
    """Duty, both outlets and both pressure drops, one case at a time, with no checks."""
    pack, plate = duty.exchanger, duty.exchanger.plate
    diameter, path = plate.hydraulic_diameter, pack.length + pack.port_diameter
    area = (pack.plates - 2) * plate.enlargement * pack.width * pack.length
    section = (pack.plates - 1) / 2 * plate.depth * pack.width
    port, angle = math.pi / 4 * pack.port_diameter**2, plate.angle
    fixed = plate.thickness / plate.wall_conductivity() + duty.hot.fouling + duty.cold.fouling
    properties = attrgetter("density", "cp", "viscosity", "conductivity")
    hot, cold = properties(duty.hot.fluid), properties(duty.cold.fluid)
    hot_inlet, cold_inlet = duty.hot.inlet, duty.cold.inlet

    def side(flow: float, density: float, cp: float, mu: float, k: float) -> tuple[float, ...]:
        velocity = flow / section / density
        re = fluids.Reynolds(V=velocity, D=diameter, rho=density, mu=mu)
        nusselt = ht.Nu_plate_Martin(re, fluids.Prandtl(Cp=cp, k=k, mu=mu), angle, variant="VDI")
        friction = fluids.friction_plate_Martin_VDI(re, angle)
        drop = fluids.dP_from_K(fluids.K_from_f(friction, path, diameter), density, velocity)
        return nusselt * k / diameter, drop + fluids.dP_from_K(1.4, density, flow / port / density)

    results = []
    for hot_flow, cold_flow in zip(hot_flows, cold_flows, strict=True):
        (hot_h, hot_drop), (cold_h, cold_drop) = side(hot_flow, *hot), side(cold_flow, *cold)
        ua = area / (1 / hot_h + 1 / cold_h + fixed)
        rated = ht.effectiveness_NTU_method(
            hot_flow, cold_flow, hot[1], cold[1], "counterflow", hot_inlet, Tci=cold_inlet, UA=ua
        )
        results.append((rated["Q"], rated["Tho"], rated["Tco"], hot_drop, cold_drop))
    return results


def arrays() -> Iterator[Row]:
    duty = platecal.load_duty(DUTIES / "demo.yaml")
    duty = duty.changed({"correlation": "martin", "hot.outlet": None})
    hot, cold = np.random.default_rng(1).uniform(0.5, 5, (2, CASES))
    loop = partial(plain_loop, duty, hot.tolist(), cold.tolist())
    many = partial(platecal.rate_many, duty, {"hot.flow": hot, "cold.flow": cold})
    rated = many()
    ours = np.array([rated.duty, rated.hot.outlet, rated.cold.outlet, rated.hot.dp, rated.cold.dp])
    error = np.abs(ours.T / np.array(loop()) - 1).max()
    if error > 1e-8:
        sys.exit(f"the loop and rate_many disagree by {error:.1e}")
    del rated, ours
    slow, fast = best_times(loop, many)
    yield (
        f"{CASES:,} ratings: a loop over ht and fluids, then `rate_many`",
        f"{slow * 1e3:.0f} ms",
        f"{fast * 1e3:.1f} ms",
        f"{slow / fast:.1f} times faster; answers within {error:.0e}",
    )
    for name, keys in (
        ("with the whole plate", {"whole_plate": True}),
        ("with the atlas, the whole plate and both ends of the band", {"correlation": "chevron"}),
    ):
        many = partial(platecal.rate_many, duty.changed(keys), {"hot.flow": hot, "cold.flow": cold})
        slow, fast = best_times(loop, many)
        yield (
            f"the same, {name}",
            f"{slow * 1e3:.0f} ms",
            f"{fast * 1e3:.1f} ms",
            f"{slow / fast:.1f} times faster",
        )


def scaling(name: str, small: Job, large: Job) -> Row:
    times = best_times(small, large, rounds=3)
    first, second = (peak_memory(job) for job in (small, large))
    return (
        name,
        f"{times[0] * 1e3:.1f} ms, {first / 1e6:.2f} MB",
        f"{times[1] * 1e3:.1f} ms, {second / 1e6:.2f} MB",
        f"time × {times[1] / times[0]:.1f}, memory × {second / first:.1f}",
    )


def plates() -> Iterator[Row]:
    base = platecal.load_duty(DUTIES / "demo.yaml").changed({"correlation": "martin"})

    def scaled(count: int, end_effects: bool) -> platecal.Duty:
        """A duty that needs about nine tenths of this many plates."""
        flows = {f"{side}.flow": 0.1 * count for side in ("hot", "cold")}
        pack = {"plates": count, "port_diameter": 0.01 * count**0.5, "end_effects": end_effects}
        limits = {f"{side}.max_pressure_drop": 22e3 for side in ("hot", "cold")}
        return base.changed(flows | pack | limits | {"sizing.max_plates": count})

    for action in (platecal.rate, platecal.size):
        for end_effects in (False, True):
            name = f"`{action.__name__}`{' with end effects' * end_effects}: 70 plates, then 700"
            yield scaling(name, *(partial(action, scaled(n, end_effects)) for n in (70, 700)))


def fit(table: Path) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if cli(["fit", str(table), "--json"]):
            sys.exit(f"fit failed on {table}")


def tables() -> Iterator[Row]:
    random = np.random.default_rng(2)
    with tempfile.TemporaryDirectory() as folder:
        jobs = []
        for rows in (10_000, 100_000):
            re, pr = random.uniform(500, 1e4, rows), random.uniform(2, 10, rows)
            noise = random.lognormal(0, 0.02, (2, rows))
            columns = [re, pr, 0.3 * re**0.65 * pr**0.35 * noise[0], 6 * re**-0.2 * noise[1]]
            table = Path(folder) / f"{rows}.csv"
            header = "Re,Pr,Nu,f_darcy"
            np.savetxt(table, np.transpose(columns), "%.6g", ",", header=header, comments="")
            jobs.append(partial(fit, table))
        yield scaling("`fit`: 10,000 rows, then 100,000", *jobs)


def process_time(*arguments: str) -> float:
    best = math.inf
    for _ in range(5):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        best = min(best, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return best


def start_up() -> Iterator[Row]:
    floor = process_time("-c", "import numpy")
    commands = {
        "--help": ["--help"],
        "eval": ["eval", "martin", "--re", "2000", "--pr", "5", "--angle", "60"],
        "rate": ["rate", str(DUTIES / "acid-cooler.yaml")],
    }
    for name, arguments in commands.items():
        spent = process_time("-m", "platecal", *arguments)
        yield (
            f"From the shell: importing numpy alone, then `platecal {name}`",
            f"{floor:.2f} s",
            f"{spent:.2f} s",
            f"× {spent / floor:.1f}",
        )


if __name__ == "__main__":
    print("| Job | First | Second | Ratio |\n|---|---|---|---|")
    parts = {each.__name__: each for each in (arrays, plates, tables, start_up)}
    for chosen in sys.argv[1:] or parts:
        for row in parts[chosen]():
            print("| " + " | ".join(row) + " |", flush=True)
