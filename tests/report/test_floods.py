"""The flood review, on a synthetic flood whose answers can be read off its definition."""

import pytest

from profound import load_plan
from profound.archive.loader import load_gauges
from profound.clock import HOUR, to_seconds
from profound.job.plan import Gauge
from profound.methods.floods.review import review
from profound.methods.scores.by_lead import worst_forecasts
from profound.report.crest_errors import at_leads, crest_errors, crest_sentence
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


def test_a_gap_or_the_end_of_the_data_is_not_the_end_of_a_flood(tmp_path):
    """The river is above 30 up to hour 110, but was last measured at 104."""
    view = flood_job(tmp_path, gap=[*range(105, 140), *range(302, 510)])
    (found,) = review(view).crossings.values()
    assert [(hour(one.end), one.is_end_open) for one in found[:2]] == [(104, True), (301, True)]
    run(tmp_path, "report", "--event", *stamps(60, 140), "--out", tmp_path / "flood.html")
    assert "not measured<small>after 01.04.2024 08:00<" in (tmp_path / "flood.html").read_text("utf-8")
    (whole,) = review(flood_job(tmp_path / "whole", gap=range(112, 140))).crossings.values()
    assert not any(one.is_end_open for one in whole)


def test_the_last_measurement_of_a_rising_river_is_not_taken_for_its_crest(tmp_path):
    first = review(flood_job(tmp_path, gap=range(96, 510))).floods[0]
    assert hour(first.time) == 95 and first.is_beside_gap


@pytest.mark.parametrize(("quantity", "size"), [("Q", "4.0 m³/s (8 %)"), ("W", "4.0 cm")])
def test_the_crests_error_is_stated(tmp_path, quantity, size):
    """The crest is 50 at hour 100. The forecast of hour 96 has 46 at hour 102, and that of hour 78 stays at 10."""
    (first, *_, last) = errors = crest_errors(review(flood_job(tmp_path)).floods[0])
    unit = "m³/s" if quantity == "Q" else "cm"
    said = crest_sentence(last, unit, quantity == "Q", "en")
    assert said.endswith(f"(4 h before) put the crest at 46.0 {unit}: {size} too low, and 2 h too late.")
    assert "40.0 cm too low. That is its first or last value" in crest_sentence(first, "cm", False, "en")
    assert [hour(one.issue) for one in at_leads(errors, [6 * HOUR, 48 * HOUR])] == [78, 90, 96]


def test_every_event_is_listed(tmp_path):
    """The river is above the threshold for one hour on every other day, 20 times."""
    measured = {at(hour): 40.0 if hour % 48 == 24 else 10.0 for hour in range(960)}
    forecasts = {at(hour): [10.0] * 6 for hour in range(0, 950, 6)}
    plan = {"gauges": (Gauge("Au", (30.0,)),), "events": (event(0, 960),)}
    run(make_job(tmp_path, {"Au": forecasts}, {"Au": measured}, **plan), "--report")
    run(tmp_path, "report", "--event", *stamps(0, 960), "--out", tmp_path / "flood.html")
    listed = (tmp_path / "output/report/gauge-Au.html").read_text("utf-8").split('id="all-events"')[1]
    for text in (listed.split("</details>")[0], (tmp_path / "flood.html").read_text("utf-8")):
        assert text.count(">miss</td>") == 20


def test_hundreds_of_forecasts_are_thinned_openly(tmp_path):
    run(make_job(tmp_path, *synthetic(hours=400, every=1, reach=48), events=(event(0, 400),)))
    run(tmp_path, "report", "--event", *stamps(0, 400))
    text = next(tmp_path.glob("output/report/event-*")).read_text(encoding="utf-8")
    assert " of 400, evenly" in text and text.count("<option") == 1 + 400
    charts = flood_section(next(load_gauges(load_plan(tmp_path))), "en")["charts"]
    assert 0 < max(sum(line["drawn"] for line in chart["lines"]) for chart in charts) <= MOST_LINES
    assert "Traceback" not in refused(tmp_path, "report", "--event", *stamps(9, 3))


@pytest.mark.parametrize("flags", [(), ("--event", *stamps(60, 140))])
def test_the_review_in_a_browser(tmp_path, page, flags):  # noqa: F811
    flood_job(tmp_path)
    run(tmp_path, "report", *flags)
    page.goto(next(tmp_path.glob(f"output/report/{'event' if flags else 'gauge'}-*.html")).as_uri())
    flood = page.locator(".flood").first
    flood.scroll_into_view_if_needed()
    flood.locator("[data-chart=flood_timing] .point").first.wait_for()
    cells = flood.locator(".events td").all_inner_texts()
    assert (cells[0], cells[3:]) == ("hit", ["18", "6"]) and not page.locator("b").count()
    assert flood.locator("[data-chart=flood_timing]").evaluate("plot => plot.data[1].y.at(-1)") == 2
    assert flood.locator(".crest-errors tr").last.locator("td").all_inner_texts() == [
        "4",
        "46.0",
        "4.0",
        "8",
        "2",
    ]
    # A click on the forecast of hour 78, where it alone lies at 10 under the crest, picks it.
    lines = flood.locator("[data-chart=flood_lines]")
    lines.scroll_into_view_if_needed()
    box, (low, high) = lines.locator(".nsewdrag").bounding_box(), lines.evaluate("c => c.layout.yaxis.range")
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] * (high - 10) / (high - low))
    page.wait_for_function("() => location.hash.includes('forecast')")
    assert flood.locator(".verdict").inner_text().startswith("The forecast of 31.03.2024 06:00 (22 h before)")
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 380")
    page.pdf()
    assert page.locator(".plot.js-plotly-plot").count() == page.locator(".plot").count()
