"""How well `monitor` recovers a known fouling from synthetic years of hourly data.

    python benchmarks/plant_log.py            the figures of docs/existing-units.md
    python benchmarks/plant_log.py FILE.csv   write one such log, to try `monitor` on

Each log is rated with one correlation and monitored with Martin's. It has 0.1 K and 1 % of noise,
two cleanings, a stop, a gap, "Bad Input" and spikes.
"""

import sys
import time
from itertools import product

import numpy as np
import pandas as pd

import platecal
from platecal.cli.init import STARTERS
from platecal.exchangers.duty.overrides import with_arrays
from platecal.exchangers.thermal.exchanger import model_of
from platecal.exchangers.thermal.streams import prepare_streams
from platecal.fluids.quick_start import load_coolprop_for_single_phases

DUTY = platecal.load_duty(STARTERS / "monitor.yaml")
HOURS = np.arange(8760.0)
CLEANINGS = (3000, 6200)


def fouling_at(hours, peak, time_constant):
    age = hours - np.array([0, *CLEANINGS])[np.searchsorted(CLEANINGS, hours, side="right")]
    return peak * np.expm1(-age / time_constant) / np.expm1(-3200 / time_constant)


def flow_factors(pattern, rng):
    season, day = np.sin(2 * np.pi * HOURS / 8760), np.sin(2 * np.pi * HOURS / 24)
    if pattern == "steady":
        return np.ones((2, len(HOURS)))
    if pattern == "seasonal":
        return np.array([1 + 0.3 * season, 1 - 0.1 * season])
    if pattern == "daily":
        return np.array([0.9 + 0.25 * day + 0.1 * season, 1 + 0.15 * np.roll(day, 5)])
    return np.repeat(rng.uniform(0.5, 1.2, (2, 365)), 24, axis=1)


def plant_log(correlation, pattern, peak, time_constant, seed=0, duty=DUTY):
    """The log as a DataFrame, and the true fouling by its times."""
    rng, fouling = np.random.default_rng(seed), fouling_at(HOURS, peak, time_constant)
    flows = flow_factors(pattern, rng) * [[duty.hot.flow], [duty.cold.flow]]
    season = np.cos(2 * np.pi * HOURS / 8760)
    inlets = duty.hot.inlet + 3 * np.sin(HOURS / 50), duty.cold.inlet - 7 * season
    cases = {"hot.flow": flows[0], "cold.flow": flows[1], "cold.fouling": fouling}
    cases |= {"hot.inlet": inlets[0], "cold.inlet": inlets[1]}
    duty = duty.changed({"hot.outlet": None, "correlation": correlation, "segments": 8})
    duty, shape = with_arrays(duty, cases)
    rated = model_of(duty.exchanger).performance(prepare_streams(duty, shape))
    times = pd.date_range("2025-01-01", periods=len(HOURS), freq="h")
    log = {}
    for flow in rated.flows:
        side, name = flow.side, flow.side.name
        log[f"{name} flow [kg/s]"] = side.flow * rng.normal(1, 0.01, len(HOURS))
        for end, temperature in (("inlet", side.inlet), ("outlet", flow.outlet)):
            log[f"{name} {end} [degC]"] = rng.normal(temperature - 273.15, 0.1)
    log = pd.DataFrame(log)
    log.iloc[rng.integers(len(log), size=20), 2] += 8
    for start, end in ((1500, 1600), *((each - 24, each) for each in CLEANINGS)):
        log.iloc[start:end] = rng.normal([0, 18, 18] * 2, [0.01, 0.1, 0.1] * 2, (end - start, 6))
    log = log.round(3).astype(object)
    for column in range(6):
        log.iloc[rng.integers(len(log), size=15), column] = "Bad Input"
    log.insert(0, "time", times)
    return log.drop(index=range(4400, 4700)), pd.Series(fouling, times)


def main():
    load_coolprop_for_single_phases()
    if sys.argv[1:]:
        plant_log("kumar", "daily", 1e-4, 4000)[0].to_csv(sys.argv[1], index=False, mode="x")
        return
    print("made with      flows     peak   worst error  in band  cleanings  CPU s")
    cases = product(("kumar", "muley-manglik"), ("steady", "seasonal", "daily", "random"))
    for seed, (correlation, pattern) in enumerate(cases):
        peak = (5e-5, 2e-4)[(seed + seed // 4 + 1) % 2]
        log, truth = plant_log(correlation, pattern, peak, (1000, 1e5, 3000)[seed % 3], seed)
        start = time.process_time()
        found = platecal.monitor(DUTY, log)
        seconds, true = time.process_time() - start, truth[found.time].to_numpy()
        worst = np.abs(found.fouling - true).max() / peak
        inside = np.mean((found.fouling_band[0] <= true) & (true <= found.fouling_band[1]))
        print(
            f"{correlation:14} {pattern:9} {peak:.0e} {worst:9.1%} "
            f"{inside:10.0%} {len(found.cleanings):7} {seconds:9.1f}"
        )


if __name__ == "__main__":
    main()
