"""The outlook's numbers, on synthetic rivers."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import profound
from benchmarks.series import ar1
from profound import Gauge, Lead
from profound.messages import UserError
from profound.methods.outlook import correction
from tests.commands.test_adaptive import PLAN, REACH, frames, river
from tests.jobs import T0, at, leads

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOURS = 400
ANSWERS = r"^(horizon_hours|threshold|probability|(hours|max|min)\d\d)$"
RANGES = Lead(3.0, start=1.0), Lead(6.0, start=4.0)
ISSUED, MEASURED = frames(*river(1, HOURS))


def plan_with(*thresholds, **changes):
    return replace(PLAN, gauges=(Gauge("Au", thresholds or (20.0, 30.0, 45.0)),), **changes)


def evaluated(plan=None, issued=ISSUED, measured=MEASURED):
    return profound.evaluate(plan or plan_with(), issued, measured)


@cache
def replayed(delay=0):
    return evaluated().outlook(replay=True, delay=delay, within=[3, 6])


def assert_same(one, other):
    assert_frame_equal(*(side.filter(regex=ANSWERS).reset_index(drop=True) for side in (one, other)))


@settings(max_examples=10, deadline=None, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1000),
    hours=st.integers(30, 250),
    own_leads=st.sets(st.integers(1, REACH), min_size=1),
    near=st.sets(st.integers(-12, 12), min_size=2, max_size=4),
    late=st.integers(0, 3),
    below=st.booleans(),
    short=st.integers(1, REACH - 1),
)
def test_the_three_orderings(seed, hours, own_leads, near, late, below, short):
    flow, forecasts = river(seed, hours)
    issued, measured = frames(flow, forecasts)
    levels = [round(forecasts[-1].mean() * 1.03**power, 2) for power in sorted(near)]
    plan = plan_with(*levels, leads=leads(*sorted(own_leads)), below=below, categorical=True)
    results = evaluated(plan, issued, measured[: hours - late])
    found = results.outlook(within=range(1, REACH + 1))
    chance = found.probability.to_numpy().reshape(REACH, -1)
    assert found.threshold[: len(levels)].tolist() == sorted(levels, reverse=below)
    assert (np.diff(chance, axis=0) >= 0).all() and (np.diff(chance, axis=1) <= 0).all()
    assert chance.min() >= 0.001 and chance.max() <= 0.999
    assert (np.diff(found.filter(regex=r"^m(ax|in)\d\d$")) >= 0).all()
    assert_same(results.outlook(within=short), found[found.horizon_hours == short])
    assert_frame_equal(results.outlook(within=range(1, REACH + 1)), found)
    bands = results.bands(method="adaptive", exceedance=True)
    for number in range(1, len(levels) + 1):
        above, bound = bands[f"exceedance_{number}"], bands[f"bound_{number}"]
        one_step = ((1 - above).mask(bound == ">", 0) if below else above.mask(bound == "<", 0)).to_numpy()
        spans = found[found.threshold == bands[f"threshold_{number}"][0]].set_index("horizon_hours")
        assert (spans.probability[bands.lead_hours].to_numpy() >= one_step - 1e-9).all()


@pytest.mark.parametrize("late", [0, 2, 7])
@pytest.mark.parametrize("hour", [150, 333])
def test_a_new_forecast_gets_what_the_replay_gives_it(hour, late):
    """The new one's archive ends there, so the replay has seen nothing later either."""
    results = evaluated(None, ISSUED[ISSUED.issue_time < at(hour)], MEASURED[: hour + 1 - late])
    new = results.outlook(ISSUED[ISSUED.issue_time == at(hour)], within=[3, 6])
    assert new.probability.notna().all() and (new.measurement_age_hours == late).all()
    assert_same(new, replayed(late)[replayed(late).issue_time == at(hour)])


@pytest.mark.parametrize("delay", [0, 2])
def test_the_replay_sees_no_later_measurement(delay):
    tripled = MEASURED.assign(value=MEASURED.value.where(MEASURED.time <= at(300), 3 * MEASURED.value))
    other = evaluated(measured=tripled).outlook(replay=True, delay=delay, within=[3, 6])
    assert_same(*(one[one.issue_time <= at(300 + delay)] for one in (other, replayed(delay))))


def snow_fed(seed, days=150, reach=24):
    """A daily cycle of 4 about a melt that varies by 1.5. Each run of the model is off by a constant."""
    rng, hour = np.random.default_rng(seed), np.arange(24 * days + reach)
    melt = ar1(rng, len(hour), 0.97)
    flow = 80 + 1.5 * melt / melt.std() + 4 * np.sin(2 * np.pi * hour / 24)
    issue, step = np.meshgrid(np.arange(0, 24 * days, 3), np.arange(1, reach + 1), indexing="ij")
    model = flow[issue + step] + rng.normal(0, 1.5, (len(issue), 1))
    times = pd.date_range(T0, periods=len(hour), freq="h")
    issued = {"issue_time": times[issue.ravel()], "valid_time": times[(issue + step).ravel()]}
    return (
        pd.DataFrame({"station": "Au", **issued, "value": model.ravel()}),
        pd.DataFrame({"station": "Au", "time": times, "value": flow}),
    )


def test_the_record_corrects_a_snow_fed_river_that_stays_just_under_a_level(monkeypatch):
    """The river reaches the level on one day in ten."""
    issued, measured = snow_fed(1)
    level = round(measured.value.rolling(24).max()[24 * 30 :].quantile(0.9), 2)
    results = evaluated(plan_with(level, leads=leads(1, 6, 12, 24)), issued, measured)

    def judged():
        found = results.outlook(replay=True)
        found = found[found.was_short & (found.issue_time >= at(24 * 30))]
        came = found.observed >= level
        inside = found.observed.between(found.max05, found.max95).mean()
        return found.probability.mean() / came.mean(), inside

    stated, inside = judged()
    for prior in ("_PRIOR", "_PRIOR_CROSSINGS"):
        monkeypatch.setattr(correction, prior, 1e12)  # beside which the record counts for nothing
    stated_without, _ = judged()
    assert 0.6 < stated < 1.4 and 0.83 < inside < 0.96
    assert abs(stated - 1) < abs(stated_without - 1)


def test_the_lessons_of_courses_that_were_always_too_high():
    """Half the courses of 300 samples reach 100, and the river stays under them all. The last has no reading."""
    highest = np.broadcast_to(np.arange(200.0), (1, 301, 200))
    measured = np.append(np.full(300, -1.0), np.nan)[:, None]
    record = correction.record_of(np.arange(301), 1, correction.tally_of(highest, measured, [100, 500]))
    lessons = record.lessons(np.array([0, 300, 301]))
    assert lessons.trust[0, :, 0] == pytest.approx([1, 10 / (150 + 10), 10 / (149.5 + 10)])
    assert (lessons.trust[..., 1] == 1).all()
    assert lessons.curves[0, :, 1] == pytest.approx([0.05, (300 + 1.5) / 330, (299 + 1.5) / 329])


@pytest.mark.parametrize(
    ("gauge", "expected"),
    [
        (Gauge("Au", (20.0,), (25.0,), levels=(("red", 40), ("amber", 30))), [("amber", 30), ("red", 40)]),
        (Gauge("Au", (20.0,), (25.0, 35.0)), [("1", 25), ("2", 35)]),
        (Gauge("Au", (20.0,)), [("1", 20)]),
    ],
)
def test_levels_come_before_event_thresholds_and_those_before_class_thresholds(gauge, expected):
    found = evaluated(replace(PLAN, gauges=(gauge,))).outlook()
    assert list(zip(found.level, found.threshold, strict=True)) == expected


def test_a_gauge_without_levels_gets_its_crest():
    found = evaluated(replace(PLAN, gauges=(Gauge("Au"),))).outlook()
    assert len(found) == 1 and found.filter(regex="threshold|probability|^hours").isna().all(axis=None)
    assert found.max05[0] < found.max50[0] < found.max95[0]


@pytest.mark.parametrize(
    ("changes", "shift"),
    [
        ({}, 0),
        ({"below": True, "categorical": True}, 0),
        ({"evaluation": "minima", "leads": RANGES}, 0),
        ({"evaluation": "maxima", "leads": RANGES}, 0),
        ({"quantity": "W", "measures": ("AbsAbw",)}, -60),
        ({"leads": leads(6)}, 0),
        ({"leads": leads(2)}, 0),
    ],
    ids=["plain", "low water", "minima", "maxima", "negative levels", "one lead", "past the leads"],
)
def test_each_kind_of_job_holds_its_crests_and_beats_the_plain_forecast(changes, shift):
    data = (one.assign(value=one.value + shift) for one in (ISSUED, MEASURED))
    results = evaluated(plan_with(30.0 + shift, **changes), *data)
    found = results.outlook(replay=True, within=6)[100:]
    is_low = changes.get("below") or changes.get("evaluation") == "minima"
    name = "min" if is_low else "max"
    crest = getattr((MEASURED.value + shift).rolling(6), name)().to_numpy()[106:]
    came, plain = ((one >= 30 + shift) != bool(is_low) for one in (crest, found.forecast))
    assert found.observed.to_numpy() == pytest.approx(crest)
    assert 0.8 < found.observed.between(found[f"{name}05"], found[f"{name}95"]).mean() < 0.98
    assert ((found.probability - came) ** 2).mean() < 0.8 * (plain != came).mean()
    assert_same(results.outlook(within=6), found[-1:])


@pytest.mark.parametrize("step", [0.25, 24])
def test_quarter_hours_and_days(step):
    issued, measured = (
        one.assign(**{name: T0 + (one[name] - T0) * step for name in one.filter(like="time")})
        for one in (ISSUED, MEASURED)
    )
    results = evaluated(plan_with(30.0, step_hours=step, leads=leads(step, 6 * step)), issued, measured)
    found = results.outlook(replay=True)[100:]
    assert (found.horizon_hours == 6 * step).all()
    assert set(found.hours50.dropna()) <= {step * number for number in range(1, 7)}
    assert 0.8 < found.observed.between(found.max05, found.max95).mean() < 0.98
    assert_same(results.outlook(), found[-1:])
    with pytest.raises(UserError, match="--within"):
        results.outlook(within=1.5 * step)


def with_members(issued):
    return pd.concat(issued.assign(member=n, value=issued.value * (0.9 + 0.05 * n)) for n in range(5))


def test_an_ensemble_gets_what_its_replay_gives_it():
    results = evaluated(plan_with(30.0, ensemble="median"), with_members(ISSUED))
    found = results.outlook(replay=True)[100:]
    assert 0.8 < found.observed.between(found.max05, found.max95).mean() < 0.98
    assert_same(results.outlook(), found[-1:])


def test_a_forecast_that_ends_early_has_no_answer_for_the_longer_horizon():
    results = evaluated()
    with pytest.warns(UserWarning, match="12 h"):
        found = results.outlook(within=[6, 12])
    assert_same(found[:3], results.outlook())
    assert found[3:].filter(regex="probability|^hours|^max").isna().all(axis=None)
    with pytest.raises(UserError, match="--within"):
        results.outlook(within=12)


@pytest.mark.parametrize("kept", [(1, 3, 6), (2, 4, 6), (6,)])
def test_steps_that_the_forecasts_leave_out_are_bridged(kept):
    issued = ISSUED[((ISSUED.valid_time - ISSUED.issue_time) / pd.Timedelta(hours=1)).isin(kept)]
    results = evaluated(plan_with(30.0, leads=leads(*kept)), issued)
    found = results.outlook(replay=True)[100:]
    assert found.probability.notna().all()
    assert_same(results.outlook(), found[-1:])


def test_since_forgets_the_forecasts_before_it():
    results, is_early = evaluated(), ISSUED.issue_time < at(168)
    other = evaluated(issued=ISSUED.assign(value=ISSUED.value.mask(is_early, 2 * ISSUED.value)))
    assert_same(results.outlook(since=at(168).date()), other.outlook(since=at(168).date()))
    assert results.outlook(replay=True, since=at(168).date()).issue_time.min() == at(168)


def test_a_short_history_is_said_in_the_basis():
    results = evaluated(None, ISSUED[: 25 * REACH], MEASURED[:25])
    assert set(results.outlook().basis) == set(results.outlook(replay=True).basis) == {"short_history"}
