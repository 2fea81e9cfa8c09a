"""`Results.bands` and `Results.replay` give what the command gives."""

import io

import numpy as np
import pandas as pd
import pytest

import profound
from tests import texts
from tests.jobs import at, event, make_job, run, synthetic, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def frame(data):
    found = pd.read_csv(io.StringIO(texts.csv_long(data)))
    return found.assign(**{name: pd.to_datetime(found[name]) for name in found if name.endswith("time")})


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
def test_frames_agree_with_the_command(tmp_path, method):
    forecasts, measurements = synthetic(hours=300, every=1)
    run(make_job(tmp_path, forecasts, measurements, events=(event(0, 400),)))
    new, now = {"Oberau": {at(500): [19, 20, 21]}}, {"Oberau": {at(500): 18}}
    write(tmp_path / "new.txt", texts.lila(new))
    write(tmp_path / "now.txt", texts.lila(now))
    flags = "--method", method, "--exceedance", "--out"
    run(tmp_path, "bands", "new.txt", "--observations", "now.txt", *flags, "new.csv")
    run(tmp_path, "bands", "--replay", *flags, "replay.csv")
    plan, options = profound.load_plan(tmp_path), {"method": method, "exceedance": True}
    for results in (
        profound.load_results(plan),
        profound.evaluate(plan, frame(forecasts), frame(measurements)),
    ):
        frames = {
            "new": results.bands(frame(new), frame(now), **options),
            "replay": results.replay(**options),
        }
        for name, found in frames.items():
            file = pd.read_csv(tmp_path / f"{name}.csv", sep=";", na_values=[-9999])
            ours, theirs = ["p05", "p95", "n", "exceedance_1"], ["P05", "P95", "N", "Wahrsch1"]
            np.testing.assert_allclose(found[ours], file[theirs], atol=6e-4)
        assert set(frames["new"].basis) == {"case" if method == "empirical" else "adaptive"}
        last = frames["replay"].dropna().iloc[-1]
        assert last.observed == measurements["Oberau"][last.valid_time]


def test_faulty_arguments_are_refused(tmp_path):
    run(make_job(tmp_path))
    results, new = profound.load_results(profound.load_plan(tmp_path)), frame({"Oberau": {at(500): [19]}})
    assert len(results.bands(new)) == 1
    with pytest.raises(profound.UserError, match="empirical, normal"):
        results.replay(method="best")
    with pytest.raises(profound.UserError, match="no forecast"):
        results.bands(new.assign(station="Elsewhere"))
    with pytest.raises(profound.UserError, match="the results have none"):
        results.bands(new.assign(**{c: new[c].dt.tz_localize("UTC") for c in ("issue_time", "valid_time")}))
