"""`profound scores` and `Results.scores`, against pandas, `scores` and the figures that WRES published."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scores import categorical, continuous, probability

import profound
from profound.job.plan import Event, Gauge
from tests import texts
from tests.jobs import (
    PLAN,
    at,
    copy_job,
    event,
    formats,
    leads,
    make_job,
    refused,
    run,
    synthetic,
    text_of,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore:The threshold:UserWarning")
PLAIN = ["bias", "mae", "rmse", "median_error", "correlation", "nse", "kge_2012", "persistence_skill"]
OF_TABLES = {
    "pod": "probability_of_detection",
    "pofd": "false_alarm_rate",
    "far": "false_alarm_ratio",
    "csi": "threat_score",
    "frequency_bias": "frequency_bias",
    "ets": "equitable_threat_score",
    "peirce": "peirce_skill_score",
}
LEVELS = {"Oberau": (20.0, 30.0), "Mittelau": (20.0, 33.0), "Unterau": (20.0, 99.0)}
GAUGES = tuple(Gauge(name, levels, levels) for name, levels in LEVELS.items())
BEGINS = pd.to_datetime(["2022-09-01", "2023-06-01"])
PERIODS = (Event(BEGINS[0], pd.Timestamp("2023-05-31 23:00")), Event(BEGINS[1], pd.Timestamp("2024-03-01")))
BY = ["station", "lead_hours"]


def asked(folder, *arguments):
    found = pd.DataFrame(json.loads(run(folder, "scores", *arguments, "--json").out))
    return found.astype({"value": float, "threshold": float})


def paired(forecasts, measured):
    """The pairs by pandas, with a column for each key of the calendar."""
    flow = measured.rename(columns={"time": "valid_time", "value": "o"})
    pairs = forecasts.rename(columns={"value": "f"}).merge(flow)
    pairs = pairs.merge(measured.rename(columns={"time": "issue_time", "value": "o0"}), how="left")
    valid = pairs.valid_time.dt
    return pairs.assign(
        lead_hours=(pairs.valid_time - pairs.issue_time) / pd.Timedelta(hours=1),
        year=valid.year,
        month=valid.month,
        water_year=valid.year + (valid.month >= 11),
        season=xr.DataArray(valid.tz_localize(None)).dt.season.to_numpy(),
        half_year=np.where(valid.month.between(5, 10), "summer", "winter"),
        issue_hour=pairs.issue_time.dt.hour,
    ).dropna(subset=["f", "o"])


def by_numpy(pairs):
    o, f, o0 = (pairs[name].to_numpy() for name in ("o", "f", "o0"))
    error, known = o - f, ~np.isnan(o0)
    r = np.corrcoef(o, f)[0, 1] if np.ptp(o) and np.ptp(f) else np.nan
    with np.errstate(all="ignore"):
        beta, gamma = f.mean() / o.mean(), (f.std() / f.mean()) / (o.std() / o.mean())
        values = [
            *(error.mean(), np.abs(error).mean(), np.mean(error**2) ** 0.5, np.median(error), r),
            1 - np.mean(error**2) / o.var() if np.ptp(o) else np.nan,
            1 - np.linalg.norm([r - 1, beta - 1, gamma - 1]),
            1 - np.sum(error[known] ** 2) / np.sum((o - o0)[known] ** 2),
        ]
    return dict(zip(PLAIN, np.where(np.isfinite(values), values, np.nan), strict=True))


def expected(pairs, keys):
    rows = [
        (*key, name, value, len(own))
        for key, own in pairs.groupby(keys)
        for name, value in by_numpy(own).items()
    ]
    return pd.DataFrame(rows, columns=[*keys, "score", "value", "n"])


def assert_same(found, wanted):
    keys = [name for name in wanted if name not in ("value", "n")]
    both = found.merge(wanted, on=keys, validate="1:1")
    assert len(both) == len(found) == len(wanted) > 0
    assert both.n_x.tolist() == both.n_y.tolist()
    np.testing.assert_allclose(both.value_x, both.value_y, rtol=1e-6, atol=1e-9)


def assert_tables(found, pairs, keys, is_event=np.greater_equal):
    """Each group's table is a row of an array, which `scores` counts."""
    wanted = []
    for key, rows in found.groupby([*keys, "threshold"]):
        own = pairs[(pairs[keys] == list(key[:-1])).all(axis=1)]
        assert rows.score.tolist() == list(OF_TABLES) and set(rows.n) == {len(own)}
        wanted.append((rows.value.tolist(), *(is_event(own[side], key[-1]).tolist() for side in "fo")))
    values, *sides = zip(*wanted, strict=True)
    table = categorical.BinaryContingencyManager(
        *(
            xr.DataArray(
                pd.DataFrame([pd.Series(row, dtype=float) for row in side]).to_numpy(), dims=["group", "pair"]
            )
            for side in sides
        )
    ).transform(preserve_dims="group")
    theirs = np.array([getattr(table, name)() for name in OF_TABLES.values()]).T
    np.testing.assert_allclose(values, np.where(np.isfinite(theirs), theirs, np.nan), atol=1e-12)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Three gauges for 17 months. Values tie with thresholds, and February 2024 has one pair at each gauge."""
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("scores") / "icon"
    times = pd.date_range("2022-09-01", "2024-02-01", freq="6h")
    measured, forecasts = [], []
    for name in LEVELS:
        flow = np.round(26 + 12 * np.sin(np.arange(len(times)) / 9) + rng.normal(0, 1, len(times)))
        measured.append(pd.DataFrame({"station": name, "time": times, "value": flow}))
        for step in (1, 2):
            values = np.round(flow[step::2] + rng.normal(-0.5, step, len(flow[step::2])))
            when = {"issue_time": times[:-step:2], "valid_time": times[step::2]}
            forecasts.append(pd.DataFrame({"station": name, **when, "value": values}))
    forecasts = pd.concat(forecasts).sort_values(["station", "issue_time", "valid_time"])
    measured = pd.concat(measured).query("time.dt.day != 15")
    sides = (side.to_csv(index=False) for side in (forecasts, measured))
    make_job(folder, *sides, gauges=GAUGES, leads=leads(6, 12), events=PERIODS, **formats("CSV", "CSV"))
    groups = zip(LEVELS, ("Iller", "Iller", "Lech"), strict=True)
    write(folder / "profound.toml", "".join(f'[gauge.{name}]\ngroup = "{group}"\n' for name, group in groups))
    run(folder, "--no-ranks")
    pairs = paired(forecasts, measured)
    low, high = np.array([LEVELS[name] for name in pairs.station]).T
    return folder, pairs.assign(
        period=np.where(pairs.valid_time < BEGINS[1], *(begin.isoformat() for begin in BEGINS)),
        range=1 + (pairs.f > low) + (pairs.f > high),
        observed_range=1 + (pairs.o > low) + (pairs.o > high),
    )


def plain(folder, *arguments):
    return asked(folder, "--score", ",".join(PLAIN), *arguments)


@pytest.mark.parametrize(
    "by",
    [
        "year",
        "month",
        "water-year",
        "season",
        "half-year",
        "period",
        "issue-hour",
        "range",
        "observed-range",
        "year,month",
    ],
)
def test_each_key(network, by):
    folder, pairs = network
    assert_same(plain(folder, "--by", by), expected(pairs, BY + by.replace("-", "_").split(",")))


def test_cases_are_those_of_the_run(network):
    folder, pairs = network
    cases = profound.load_results(profound.load_plan(folder)).pairs()[[*BY, "issue_time", "case"]]
    assert_same(
        plain(folder, "--by", "case").fillna({"case": 0}), expected(pairs.merge(cases), [*BY, "case"])
    )


def test_a_group_of_one_pair_has_no_agreement_and_an_empty_one_no_row(network):
    found = plain(network[0], "--by", "year,month", "--gauge", "Oberau").query("year == 2024 and month == 2")
    assert set(found.lead_hours) == {12} and set(found.n) == {1}
    assert found[found.value.isna()].score.tolist()[:3] == ["correlation", "nse", "kge_2012"]


@pytest.mark.parametrize("start", [1, 10])
def test_another_water_year(network, start):
    folder, pairs = network
    ends = pairs.valid_time.dt.to_period("Y-DEC" if start == 1 else "Y-SEP").dt.year
    halves = np.where((pairs.month - start) % 12 < 6, "winter", "summer")
    found = plain(folder, "--by", "water-year,half-year", "--water-year-start", start)
    assert_same(
        found, expected(pairs.assign(water_year=ends, half_year=halves), [*BY, "water_year", "half_year"])
    )


def test_the_days_are_those_of_the_issue_and_both_count(network):
    folder, pairs = network
    found = plain(folder, "--since", "2022-12-30", "--until", "2022-12-31", "--by", "year", "--lead", 12)
    own = pairs[
        (pairs.issue_time >= "2022-12-30") & (pairs.issue_time < "2023-01-01") & (pairs.lead_hours == 12)
    ]
    assert_same(found, expected(own, [*BY, "year"]))
    assert set(zip(found.year, found.n, strict=True)) == {(2022, 3), (2023, 1)}


@pytest.mark.parametrize("pool", ["station", "lead", "station,lead"])
def test_pools(network, pool):
    folder, pairs = network
    found, kept = plain(folder, "--pool", pool, "--by", "year"), [key for key in BY if key[:4] not in pool]
    assert_same(found, expected(pairs, [*kept, "year"]))
    assert found[[key for key in BY if key not in kept]].isna().all(axis=None)


def test_a_group_has_the_median_of_its_gauges(network):
    folder, pairs = network
    each = expected(pairs, [*BY, "season"])
    each["group"] = np.where(each.station == "Unterau", "Lech", "Iller")
    medians = each.groupby(["group", "lead_hours", "season", "score"]).agg({"value": "median", "n": "sum"})
    assert_same(plain(folder, "--by", "group,season"), medians.reset_index())
    assert set(asked(folder, "--group", "Iller").station) == {"Oberau", "Mittelau"}


def test_thresholds_with_ties_and_one_that_is_never_reached(network):
    folder, pairs = network
    found = asked(folder, "--score", ",".join(OF_TABLES), "--by", "year")
    assert_tables(found, pairs, [*BY, "year"])
    assert found.query("threshold == 99 and score != 'pofd'").value.isna().all()


def test_pooled_thresholds_go_by_their_number(network):
    folder, pairs = network
    found = asked(folder, "--score", "pod", "--pool", "station,lead")
    levels = np.array([LEVELS[name] for name in pairs.station]).T
    assert found.value.tolist() == pytest.approx([(pairs.f >= one)[pairs.o >= one].mean() for one in levels])
    assert found.threshold_number.tolist() == [1, 2] and found.threshold.fillna(0).tolist() == [20, 0]


def test_files_and_the_frame_hold_the_same_table(network, tmp_path):
    folder, pairs = network
    wanted, flags = (
        expected(pairs, [*BY, "year", "month"]),
        ("--by", "year,month", "--score", ",".join(PLAIN)),
    )
    readers = {
        "csv": lambda file: pd.read_csv(io.StringIO(text_of(file)), sep=";"),
        "xlsx": pd.read_excel,
        "parquet": pd.read_parquet,
        "json": pd.read_json,
    }
    for ending in readers:
        run(folder, "scores", *flags, "--out", tmp_path / f"scores.{ending}")
    frame = profound.load_results(profound.load_plan(folder)).scores(by=["year", "month"], score=PLAIN)
    for found in (frame, *(read(tmp_path / f"scores.{ending}") for ending, read in readers.items())):
        assert list(found) == ["model", *BY, "year", "month", "threshold", "score", "value", "n"]
        assert set(found.model) == {"icon"}
        assert_same(found, wanted)


def test_the_terminal_and_the_list(network, tmp_path):
    shown = run(network[0], "scores", "--by", "observed-range").out
    assert all(word in shown for word in ("Oberau", "Bias", "MAE", "RMSE", "NSE", "too low"))
    listed = [line.split()[0] for line in run(tmp_path, "scores", "--list").out.splitlines()]
    assert {*PLAIN, *OF_TABLES, "crps"} <= set(listed)
    assert set(asked(network[0], "--score", "all").score) == {*PLAIN, *OF_TABLES}


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--by saeson", "season"),
        ("--score kge", "kge_2012"),
        ("--lead 7", "12"),
        ("--by group --pool station", "--pool"),
        ("--since 2030-01-01", "pair"),
    ],
)
def test_refusals(network, flags, word):
    assert word in refused(network[0], "scores", *flags.split())


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """B has half of A's error and lacks its first ten forecasts. It is in l/s, and its clock is an hour ahead."""
    folder, (forecasts, measured) = tmp_path_factory.mktemp("models"), synthetic(hours=900, holes=0)
    flow, hour = measured["Oberau"], texts.HOUR
    pairs = pd.DataFrame(
        [
            (lead, values[lead - 1], flow[issue + lead * hour], flow[issue])
            for issue, values in forecasts["Oberau"].items()
            for lead in (1, 3, 6)
            if issue >= at(30)
        ],
        columns=["lead_hours", "f", "o", "o0"],
    )
    halved = {
        issue + hour: [round(500 * (v + flow[issue + hour * k])) for k, v in enumerate(values, 1)]
        for issue, values in forecasts["Oberau"].items()
        if issue >= at(30)
    }
    litres = {"Oberau": halved}, {"Oberau": {time + hour: round(1000 * v) for time, v in flow.items()}}
    for name, sides, unit, zone in (
        ("a", (forecasts, measured), "cbm/s", "UTC"),
        ("b", litres, "l/s", "UTC+1"),
    ):
        sides = (texts.lila(side, unit=unit, zone=zone) for side in sides)
        run(make_job(folder / name, *sides, gauges=GAUGES[:1], events=(event(0, 1000),)), "--no-ranks")
    halves = pairs.assign(model="b", f=((pairs.f + pairs.o) / 2).round(3))
    return folder, pd.concat([pairs.assign(model="a"), halves])


def test_jobs_in_other_units_and_zones_meet_on_their_common_pairs(models):
    folder, pairs = models
    keys = ["model", "lead_hours"]
    assert_same(plain(folder, "a", "b"), expected(pairs, keys))
    assert_tables(asked(folder, "a", "b", "--score", ",".join(OF_TABLES)), pairs, keys)
    a, b = (profound.load_results(profound.load_plan(folder / name)) for name in "ab")
    frame = b.scores(a, score=PLAIN)
    assert_same(
        frame, expected(pairs.assign(**{side: 1000 * pairs[side] for side in ("f", "o", "o0")}), keys)
    )
    (remark,) = frame.attrs["remarks"]
    assert "30" in remark and "30" in run(folder, "scores", "a", "b").out.splitlines()[-1]


def test_intervals_and_differences_are_those_of_the_report_and_of_compare(models):
    folder, _ = models
    skill = profound.load_results(profound.load_plan(folder / "a")).skill()
    found = asked(folder / "a", "--intervals")
    for name in ("mae", "rmse"):
        ends = found[found.score == name][["low", "high"]]
        np.testing.assert_allclose(ends, skill[[f"{name}_low", f"{name}_high"]], rtol=1e-6, equal_nan=False)
    run(folder, "compare", "a", "b")
    theirs = pd.read_csv(io.StringIO(text_of(folder / "comparison.csv")), sep=";")
    found = asked(folder, "a", "b", "--score", "mae,rmse,csi", "--intervals").query("model == 'b'")
    for ours, name in (("mae", "MAE"), ("rmse", "RMSE"), ("csi", "TS")):
        np.testing.assert_allclose(
            found[found.score == ours][["difference", "difference_low", "difference_high", "p_value"]],
            theirs[theirs.Mass == name][["Differenz", "Untergrenze", "Obergrenze", "p"]],
            atol=6e-5,
        )
    assert set(found.query("score != 'csi'").better) == {"b"}


def evaluated(members, observed, **changes):
    """A row of members for each day, which is valid an hour later."""
    times = pd.date_range("2023-07-01", periods=len(observed))
    issues, hour = times.repeat(members.shape[1]), pd.Timedelta(hours=1)
    forecasts = pd.DataFrame({"issue_time": issues, "valid_time": issues + hour, "value": members.ravel()})
    if members.shape[1] > 1:
        forecasts["member"] = np.tile(np.arange(members.shape[1]), len(times))
    measured = pd.DataFrame(
        {"time": times.append(times + hour), "value": [25.0] * len(times) + list(observed)}
    )
    plan = replace(PLAN, gauges=GAUGES[:1], leads=leads(1), events=(), **changes)
    sides = (side.assign(station="Oberau") for side in (forecasts, measured.sort_values("time")))
    return profound.evaluate(plan, *sides), times


@pytest.mark.parametrize("flood", [0, 12])
def test_a_score_that_one_flood_makes_is_marked(flood):
    rng = np.random.default_rng(2)
    observed = rng.uniform(20, 40, 400)
    forecast = observed + rng.normal(0, 1, 400)
    forecast[200:204] += flood  # squares of 4 x 144 against 400; sizes of 48 against 320
    found = evaluated(forecast[:, None], observed)[0].scores(score="mae,rmse", intervals=True)
    assert found.note.fillna("").tolist() == ["", "few floods" if flood else ""]


@pytest.mark.parametrize("below", [False, True])
def test_ensembles_and_low_water(below):
    rng = np.random.default_rng(3)
    observed = rng.integers(15, 36, 365).astype(float)
    members = np.round(observed[:, None] + rng.normal(0, 2, (365, 1)) + rng.normal(0, 2, (365, 5)))
    results, times = evaluated(members, observed, ensemble="median", below=below)
    found, is_event = results.scores(by="year", score="all"), np.less if below else np.greater_equal
    pairs = pd.DataFrame({"year": times.year, "f": np.median(members, axis=1), "o": observed})
    assert_tables(found[found.score.isin(OF_TABLES)], pairs, ["year"], is_event)
    for year, rows in found.groupby("year"):
        x = xr.DataArray(members[times.year == year], dims=["time", "member"])
        y = xr.DataArray(observed[times.year == year], dims="time")
        chance, came = is_event(x, 30).mean("member"), is_event(y, 30).astype(float)
        crps, brier = probability.crps_for_ensemble(x, y, "member"), probability.brier_score(chance, came)
        gaps = chance.values[came == 1][:, None] - chance.values[came == 0]
        wanted = {
            "crps": crps,
            "crps_fair": probability.crps_for_ensemble(x, y, "member", method="fair"),
            "crps_skill": 1 - crps / abs(y - 25).mean(),
            "spread": x.var("member", ddof=1).mean() ** 0.5,
            "rmse_of_mean": continuous.rmse(x.mean("member"), y),
            "brier": brier,
            "brier_skill": 1 - brier / came.var(),
            "auc": (1 + np.sign(gaps).mean()) / 2,
        }
        values = rows[rows.threshold != 20].set_index("score").value
        assert values[list(wanted)].tolist() == pytest.approx(list(map(float, wanted.values())))


@pytest.mark.parametrize("name", ["arkansas-6h", "merced-1h"])
def test_real_archives(shared, tmp_path, name):
    job = copy_job(shared / "real" / name, tmp_path / "job")
    run(job, "--keep-zeros", "--no-ranks")
    plan = profound.load_plan(job)
    forecasts = pd.read_csv(job / "forecasts.csv", parse_dates=["issue_time", "valid_time"])
    pairs = paired(forecasts, pd.read_csv(job / "observations.csv", parse_dates=["time"]))
    pairs = pairs[pairs.lead_hours.isin([6, 18])].astype({"station": str}).replace({"11266500": "Merced"})
    times, periods = pairs.valid_time.dt.tz_localize(None), (one.seconds for one in plan.events)
    pairs = pairs[np.any([times.between(*pd.to_datetime(ends, unit="s")) for ends in periods], axis=0)]
    for by in ("year,month", "water-year,half-year", "season,issue-hour"):
        wanted = expected(pairs, BY + by.replace("-", "_").split(","))
        assert_same(plain(job, "--by", by, "--lead", 6, 18), wanted)
    found = asked(job, "--score", ",".join(OF_TABLES), "--by", "half-year", "--lead", 18)
    assert_tables(found, pairs, [*BY, "half_year"])
    if (job / "wres-results.csv").exists():
        names = {"me": "bias", "pearson_r": "correlation", "kge": "kge_2012", "pss": "peirce"}
        wres = pd.read_csv(job / "wres-results.csv")
        wres["score"] = wres.metric.replace(names)
        both = asked(job, "--score", "all").merge(wres, on=[*BY, "score", "threshold"])
        assert (
            len(both) == 16 + 4 * 5 + 24 * 6
        )  # all biases; at one gauge five more, and six for each threshold
        np.testing.assert_allclose(
            both.value_x, both.value_y * np.where(both.score == "bias", -1, 1), atol=2e-6
        )


@pytest.mark.parametrize("name", ["dolores", "revuelto"])
def test_the_ensemble_scores_that_wres_published(shared, name):
    folder = shared / "real" / f"{name}-ensemble"
    wres = pd.read_csv(folder / "wres-results.csv").query("frame in ('ensemble', 'probabilities')")
    forecasts = pd.read_csv(folder / "forecasts.csv.gz", parse_dates=["issue_time", "valid_time"])
    gauge = Gauge(forecasts.station[0], (1.0,), tuple(sorted(wres.threshold.dropna().unique())))
    plan = replace(PLAN, gauges=(gauge,), leads=leads(*sorted(set(wres.lead_hours))), events=())
    measured = pd.read_csv(folder / "observations.csv", parse_dates=["time"])
    results = profound.evaluate(replace(plan, ensemble="mean", keep_zeros=True), forecasts, measured)
    found = results.scores(score=list(wres.column.unique()))
    both = found.merge(wres.rename(columns={"column": "score"}), on=["lead_hours", "threshold", "score"])
    assert len(both) == len(wres)
    np.testing.assert_allclose(both.value_x, both.value_y, atol=2e-6)
