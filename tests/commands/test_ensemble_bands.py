"""Bands from an ensemble: its spread in the adaptive method, and members dressed with a job's errors."""

import csv

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import profound
from profound import Gauge, Lead, RunPlan
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.ensemble.dressing import member_percentiles, pooled
from tests.commands.test_adaptive import inside, loss
from tests.jobs import T0, at, event, leads, make_job, refused, results, run, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_member_percentiles_are_numpys_by_weibull():
    members = np.random.default_rng(1).normal(size=(5, 11))
    members[0, :4] = np.nan
    expected = np.nanquantile(members, PROBABILITIES, axis=1, method="weibull").T
    np.testing.assert_allclose(member_percentiles(members), expected)


def test_pooling_adds_the_two_uncertainties():
    """Members with a spread of 4, each with errors of 3, give a spread of 5, less a little for the cut tails."""
    members = 4 * stats.norm.ppf((np.arange(200) + 0.5) / 200)
    bands = members[None, :, None] + 3 * stats.norm.ppf(PROBABILITIES)
    np.testing.assert_allclose(pooled(bands)[0], 5 * stats.norm.ppf(PROBABILITIES), rtol=0.02, atol=1e-6)
    np.testing.assert_allclose(
        pooled(np.concatenate([bands[:, :1], np.nan * bands[:, :1]], axis=1)), bands[:, 0]
    )


def test_adaptive_uses_the_spread_and_mends_an_ensemble_that_is_too_narrow():
    rng, count = np.random.default_rng(2), 1500
    times, spread = pd.date_range(T0, periods=count + 1, freq="h"), np.exp(rng.uniform(-4.5, -1, count))
    centre = 30 * np.exp(rng.normal(0, 0.3, count))
    observed = centre * np.exp(2 * spread * rng.normal(size=count))
    members = centre[:, None] * np.exp(spread[:, None] * rng.normal(size=(count, 20)))
    issued = {
        "issue_time": times[:-1].repeat(20),
        "valid_time": times[1:].repeat(20),
        "value": members.ravel(),
    }
    forecasts = pd.DataFrame({"station": "Au", "member": np.tile(np.arange(20), count), **issued})
    measured = pd.DataFrame({"station": "Au", "time": times[1:], "value": observed})
    medians = forecasts.groupby(["station", "issue_time", "valid_time"], as_index=False).value.median()

    def replayed(frame, **settings):
        plan = RunPlan(gauges=(Gauge("Au"),), leads=(Lead(1.0),), **settings)
        bands = profound.evaluate(plan, frame, measured).replay(method="adaptive")
        return bands.filter(regex=r"(?i)^p\d\d$").to_numpy()

    found, raw = replayed(forecasts, ensemble="median"), member_percentiles(members)
    assert inside(raw, observed).mean() < 0.7 and 0.88 < inside(found, observed)[500:].mean() < 0.92
    assert loss(found, observed) < min(loss(raw, observed), 0.93 * loss(replayed(medians), observed))


def ensemble_file(job, *values):
    rows = (f"Oberau,{at(500).isoformat()},1,{number},{value}\n" for number, value in enumerate(values))
    return write(job / "new.csv", "station,issue_time,lead_hours,member,value\n" + "".join(rows))


def test_a_job_of_single_values_dresses_each_member(tmp_path):
    """Its errors lie evenly from -1 to 1, so half of the pool lies around 20 and half around 40."""
    measured = {at(hour + 1): 30 + error for hour, error in enumerate(np.linspace(-1, 1, 401))}
    forecasts = {at(hour): [30] for hour in range(401)}
    plan = {"leads": leads(1), "events": (event(0, 402),), "gauges": (Gauge("Oberau"),)}
    run(make_job(tmp_path, {"Oberau": forecasts}, {"Oberau": measured}, **plan))
    ensemble_file(tmp_path, 20, 40)
    assert "--ensemble" in refused(tmp_path, "bands", "new.csv")
    (row,) = csv.DictReader(
        run(tmp_path, "bands", "new.csv", "--ensemble", "mean").out.splitlines(), delimiter=";"
    )
    found = [float(row[name]) for name in ("Wert", "P05", "P20", "P40", "P60", "P95")]
    assert found == pytest.approx([30, 19.2, 19.8, 20.6, 39.4, 40.8], abs=0.01)


def test_an_ensemble_job_reads_a_new_ensemble_as_it_was_evaluated(tmp_path):
    rows = (f"Oberau,{at(hour).isoformat()},1,{m},{29 + m}\n" for hour in range(60) for m in range(3))
    forecasts = "station,issue_time,lead_hours,member,value\n" + "".join(rows)
    plan = {"leads": leads(1), "forecasts": profound.Source("vhs.txt", "CSV")}
    run(
        make_job(tmp_path, forecasts, {"Oberau": {at(h): 32 for h in range(61)}}, **plan),
        "--ensemble",
        "median",
    )
    ensemble_file(tmp_path, 10, 20, 60)
    (row,) = csv.DictReader(run(tmp_path, "bands", "new.csv").out.splitlines(), delimiter=";")
    assert (row["Wert"], row["P05"], row["P95"]) == ("20.000", "22.000", "22.000")
    assert "evaluated with --ensemble median" in refused(tmp_path, "bands", "new.csv", "--ensemble", "mean")
    assert results(tmp_path, "*_Ensemble_*")
    run(tmp_path, "--member", 1)
    assert not results(tmp_path, "*_Ensemble_*")
