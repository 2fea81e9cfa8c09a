"""The flood review, on a synthetic flood whose answers can be read off its definition."""

import pytest

from profound import load_plan
from profound.archive.loader import load_gauges
from profound.clock import HOUR, to_seconds
from profound.job.plan import Gauge
from profound.methods.floods.review import review
from profound.methods.scores.by_lead import worst_forecasts
from profound.report.floods import MOST_LINES, flood_section
from tests.jobs import at, event, make_job, refused, run, stamps, synthetic
from tests.report.test_report import HOSTILE, page  # noqa: F401


def flow(hour):
    """10, with a crest of 50 at hour 100 (30 from hour 90 to 110) and one of 34 at hour 300 (30 from 298)."""
    return max(10, 50 - 2 * abs(hour - 100), 34 - 2 * abs(hour - 300))


def forecast(issue, hour):
    """Sees the first flood 2 h late and 4 too low, but not at hour 78; misses the second; invents a third."""
    if issue < 200:
        return 10 if issue == 78 else max(10, 46 - 2 * abs(hour - 102))
    return 35 if 400 <= hour <= 405 else 10


def flood_job(folder, turn=float, gap=(), **plan):
    forecasts = {at(i): [turn(forecast(i, i + k)) for k in range(1, 25)] for i in range(0, 480, 6)}
    measured = {at(hour): None if hour in gap else turn(flow(hour)) for hour in range(510)}
    plan = {"gauges": (Gauge(HOSTILE, (30.0,)),), "events": (event(0, 500),)} | plan
    run(make_job(folder, {HOSTILE: forecasts}, {HOSTILE: measured}, **plan))
    return next(load_gauges(load_plan(folder)))


def hour(time):
    return None if time is None else (time - to_seconds(at(0))) / HOUR


def outcomes(view):
    (found,) = review(view).crossings.values()
    return [(one.outcome, *map(hour, (one.begin, one.end, one.first, one.steady))) for one in found]


# The forecasts reach 30 at hour 94, which that of hour 72 is the first to see.
EXPECTED = [("hit", 90, 110, 72, 84), ("miss", 298, 302, None, None), ("false_alarm", 400, 405, None, None)]


def test_warnings_crests_and_worst_episodes(tmp_path):
    view = flood_job(tmp_path)
    first, second, *_ = review(view).floods
    assert outcomes(view) == EXPECTED
    assert [(hour(one.time), one.value) for one in (first, second)] == [(100, 50), (300, 34)]
    assert list(map(hour, first.crests.issue)) == [78, 84, 90, 96]
    assert first.crests.value.tolist() == [10, 46, 46, 46] and hour(first.crests.time[-1]) == 102
    assert first.crests.at_edge.tolist() == [True, False, False, False]
    worst = worst_forecasts(view)
    wrong = worst.valid[worst["observed"] != worst["forecast"]]
    assert sorted(round(hour(time), -2) for time in wrong) == [100, 300, 400]


def test_low_water_is_the_mirror_image(tmp_path):
    gauges = (Gauge(HOSTILE, (70.5,)),)
    view = flood_job(tmp_path, lambda value: 100.0 - value, gauges=gauges, categorical=True, below=True)
    first = review(view).floods[0]
    assert outcomes(view) == EXPECTED and (first.value, first.crests.value[-1]) == (50, 54)


def test_gaps_in_the_measurements_are_not_judged(tmp_path):
    view = flood_job(tmp_path, gap=[*range(85, 95), *range(399, 404)])
    assert [one[0] for one in outcomes(view)] == ["no_onset", "miss", "no_measurement"]


def test_hundreds_of_forecasts_are_thinned_openly(tmp_path):
    run(make_job(tmp_path, *synthetic(hours=400, every=1, reach=48), events=(event(0, 400),)))
    run(tmp_path, "report", "--event", *stamps(0, 400))
    assert " of 400, evenly" in next(tmp_path.glob("output/report/event-*")).read_text(encoding="utf-8")
    charts = flood_section(next(load_gauges(load_plan(tmp_path))), "en")["charts"]
    assert 0 < max(len(chart["lines"]) for chart in charts) <= MOST_LINES
    assert "Traceback" not in refused(tmp_path, "report", "--event", *stamps(9, 3))


@pytest.mark.parametrize("flags", [(), ("--event", *stamps(60, 140))])
def test_the_review_in_a_browser(tmp_path, page, flags):  # noqa: F811
    flood_job(tmp_path)
    run(tmp_path, "report", *flags)
    page.goto(next(tmp_path.glob(f"output/report/{'event' if flags else 'gauge'}-*.html")).as_uri())
    flood = page.locator(".flood").first
    flood.scroll_into_view_if_needed()
    flood.locator("[data-plot=timing] .point").first.wait_for()
    cells = flood.locator("td").all_inner_texts()
    assert (cells[0], cells[3:]) == ("hit", ["18", "6"]) and not page.locator("b").count()
    assert flood.locator("[data-plot=timing]").evaluate("plot => plot.data[1].y.at(-1)") == 2
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 380")
    page.pdf()
    assert page.locator(".plot.js-plotly-plot").count() == page.locator(".plot").count()
