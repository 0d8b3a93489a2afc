"""`monitor`, on logs from the ε-NTU closed form with a Nu that is not the duty's."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from platecal import Duty, InputError, load_duty, monitor, rate
from platecal.cli.init import STARTERS
from platecal.cli.main import main

WATER = {"density": 990, "cp": 4180, "viscosity": 6e-4, "conductivity": 0.63}
DUTY = load_duty(STARTERS / "monitor.yaml").changed({"hot.fluid": WATER, "cold.fluid": WATER})
AREA = rate(DUTY).area
START, PEAK = datetime(2025, 1, 1), 1e-4


def clean_u(hot, cold):
    return 1 / (1 / (11_000 * (hot / 6) ** 0.62) + 1 / (11_000 * (cold / 6) ** 0.62) + 3e-5)


def heat(u, hot, cold, difference):
    least, most = 4180 * np.minimum(hot, cold), 4180 * np.maximum(hot, cold)
    decay = np.exp(-u * AREA / least * (1 - least / most))
    return least * difference * (1 - decay) / (1 - least / most * decay)


def plant(fouling, seed=0, swing=0.2, steam=False):
    """An hourly log with 0.1 K and 1 % of noise."""
    rng, hours = np.random.default_rng(seed), np.arange(len(fouling))
    hot = 5.5 * (1 + swing * np.sin(hours * np.pi / 12))
    cold = 8 * (1 + swing * np.sin(hours / 37))
    inlets = 70 + 2 * np.sin(hours / 90), 20 - 5 * np.cos(hours / 1400)
    if steam:
        hot, inlets = hot * 1e6, (99.97 + 0 * hours, inlets[1])
    passed = heat(1 / (1 / clean_u(hot, cold) + fouling), hot, cold, inlets[0] - inlets[1])
    log = {"time": pd.date_range(START, periods=len(hours), freq="h")}
    for name, flow, inlet, sign in (("hot", hot, inlets[0], -1), ("cold", cold, inlets[1], 1)):
        log[f"{name} flow [kg/s]"] = flow * rng.normal(1, 0.01, len(hours))
        log[f"{name} inlet [degC]"] = rng.normal(inlet, 0.1)
        log[f"{name} outlet [degC]"] = rng.normal(inlet + sign * passed / (4180 * flow), 0.1)
    return pd.DataFrame(log).round({name: 3 for name in log if name != "time"})


def sawtooth(hours=600, period=250):
    return PEAK * (np.arange(hours) % period) / period


def error(history, fouling):
    hours = [(each - START) // timedelta(hours=1) for each in history.time]
    return np.abs(history.fouling - fouling[hours]).max() / PEAK


def codes(history):
    return {each.code for each in history.notices}


def test_a_year_with_stops_gaps_and_bad_input(tmp_path, capsys):
    age = np.arange(8760) - np.repeat([0, 3000, 6200], [3000, 3200, 2560])
    fouling = PEAK * np.expm1(-age / 2500) / np.expm1(-3200 / 2500)
    log = plant(fouling)
    log.iloc[1500:1600, 1:] = [0, 18, 18, 0, 18, 18]
    log.iloc[2000:2030, 2] = log.iloc[2000, 2]
    log.iloc[700, 3], log.iloc[701, 5] = -9999, 35
    log = log.astype(object)
    log.iloc[100:110, 4], log.iloc[300:303, 1:] = "Bad Input", "I/O Timeout"
    log.drop(index=range(4400, 4700)).to_csv(tmp_path / "log.csv", index=False)
    text = (STARTERS / "monitor.yaml").read_text()
    fluid = "{density: 990 kg/m3, cp: 4180 J/(kg K), viscosity: 0.6 cP, conductivity: 0.63 W/(m K)}"
    (tmp_path / "duty.yaml").write_text(text.replace("fluid: water", f"fluid: {fluid}"))
    out, files = tmp_path / "out.csv", [str(tmp_path / name) for name in ("duty.yaml", "log.csv")]
    assert main(["monitor", *files, "--out", str(out), "--json"]) == 0
    summary, rows = json.loads(capsys.readouterr().out), pd.read_csv(out, parse_dates=["time"])
    true = fouling[(rows["time"] - START) // timedelta(hours=1)]
    assert np.abs(rows["fouling_m2K_W"] - true).max() < 0.1 * PEAK
    assert np.mean((rows["fouling_low_m2K_W"] < true) & (true < rows["fouling_high_m2K_W"])) > 0.8
    assert np.median(1 / rows["U"] - 1 / rows["U_clean"] - true) == pytest.approx(0, abs=3e-6)
    cleaned = [(START + timedelta(hours=each)).isoformat() for each in (3000, 6200)]
    assert [each["time"] for each in summary["cleanings"]] == cleaned
    assert sorted(summary["left_out"].values()) == [1, 1, 13, 29, 100]
    for overwritten in (out, files[1]):
        assert main(["monitor", *files, "--out", str(overwritten)]) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("swing", [0, 0.2])
def test_a_clean_exchanger_shows_no_fouling_and_no_cleaning(seed, swing):
    history = monitor(DUTY, plant(np.zeros(1000), seed, swing))
    assert error(history, np.zeros(1000)) < 0.02 and not history.cleanings
    assert history.forecast.time is None and "assumed-clean" in codes(history)


def test_the_date_on_which_the_duty_is_missed():
    from scipy.optimize import brentq

    def excess(fouling):
        return heat(1 / (1 / clean_u(6, 8) + fouling), 6, 8, 50) - 6 * 4180 * 34

    limit = brentq(excess, 0, 1e-3)
    missed = START + timedelta(hours=3000 * limit / PEAK)
    history = monitor(DUTY, plant(PEAK * np.arange(2000) / 3000))
    forecast = history.forecast
    assert forecast.limit == pytest.approx(limit, rel=0.03) and not forecast.is_missed
    assert forecast.earliest < missed < (forecast.latest or forecast.horizon)
    assert abs(forecast.time - missed) < timedelta(days=7)
    assert len(history.figure().axes) == 2
    late = monitor(DUTY, plant(2 * limit * np.arange(1000) / 1000)).forecast
    assert late.is_missed and abs(late.time - START - timedelta(hours=500)) < timedelta(days=1)


def test_an_allowance_serves_where_there_is_no_target():
    duty, log = DUTY.changed({"hot.outlet": None}), plant(sawtooth())
    assert monitor(duty, log).forecast is None
    forecast = monitor(duty.changed({"cold.fouling": 8e-5}), log).forecast
    assert abs(forecast.time - START - timedelta(hours=700)) < timedelta(hours=15)


def test_a_log_that_starts_fouled_and_a_partial_cleaning():
    fouling = PEAK * np.r_[np.linspace(0.6, 1, 300), np.linspace(0, 0.8, 300), [0.3] * 200]
    history = monitor(DUTY, plant(fouling))
    assert error(history, fouling) < 0.05
    assert [each.after / PEAK for each in history.cleanings] == pytest.approx([0, 0.3], abs=0.04)
    since = monitor(DUTY, plant(fouling), clean="2025-01-26")
    assert since.cleanings[1].after == pytest.approx(0, abs=0.01 * PEAK)


def test_an_exchanger_that_was_never_clean():
    history = monitor(DUTY, plant(np.full(600, 4e-4)))
    assert "never-clean" in codes(history)
    assert history.fouling_band[0][0] < 4e-4 < history.fouling_band[1][0]


@pytest.mark.parametrize(
    "duty",
    [
        DUTY.changed({"correlation": "muley-manglik"}),
        Duty(exchanger={"U": 4000, "area": AREA}, hot=DUTY.hot, cold=DUTY.cold),
    ],
)
@pytest.mark.parametrize("unlogged", [[], ["cold flow [kg/s]"]])
def test_other_exchangers_and_one_flow_meter(duty, unlogged):
    history = monitor(duty, plant(sawtooth()).drop(columns=unlogged))
    assert error(history, sawtooth()) < 0.1 and len(history.cleanings) == 2


def test_a_steam_heater():
    steam = {"fluid": "steam", "quality": 1, "pressure": 101325}
    duty = Duty(exchanger=DUTY.exchanger, hot=steam, cold=DUTY.cold).changed({"cold.outlet": 350})
    log = plant(sawtooth(), steam=True).filter(regex="time|cold")
    history = monitor(duty, log)
    assert error(history, sawtooth()) < 0.1 and history.forecast.limit > 0


@pytest.mark.parametrize(
    "style", ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S", "%d.%m.%Y %H:%M"]
)
def test_dates_as_historians_write_them_newest_first(style, tmp_path):
    log = plant(sawtooth(200, 90))
    expected = monitor(DUTY, log)
    log.assign(time=log["time"].dt.strftime(style))[::-1].to_csv(tmp_path / "a.csv", index=False)
    assert monitor(DUTY, tmp_path / "a.csv").rows() == expected.rows()


def test_a_log_that_cannot_be_used_is_refused_with_the_cure():
    log = plant(sawtooth(100))
    with pytest.raises(InputError, match="has no times"):
        monitor(DUTY, log.drop(columns="time"))
    with pytest.raises(InputError, match="check the flow meters, their units"):
        monitor(DUTY, log.rename(columns={"hot flow [kg/s]": "hot flow [m3/h]"}))
    with pytest.raises(InputError, match="Check which column is which"):
        monitor(
            DUTY,
            log.rename(
                columns=lambda name: (
                    name.replace("inlet", "X").replace("outlet", "inlet").replace("X", "outlet")
                )
            ),
        )
    with pytest.raises(InputError, match="outside the log"):
        monitor(DUTY, log, clean="2019-01-01")
