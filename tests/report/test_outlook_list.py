"""The order and the wording of the duty officer's list, from rows that are set by hand."""

from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest

from profound.clock import HOUR, to_seconds
from profound.job.plan import Gauge
from profound.messages import LANGUAGES
from profound.methods.bands.rows import Origin
from profound.methods.outlook.rows import GaugeOutlook, Picture, Rows
from profound.methods.pairs.series import Measurements, Reference
from profound.report.outlook_list import duty_list, list_text, percent, zone_name

TUESDAY = to_seconds(datetime(2024, 6, 4, 6))
LEVELS = (("Meldestufe 1", 120.0), ("Meldestufe 2", 180.0))


def outlook(
    name="Au", chances=(0.001, 0.001), earliest=8, reading=100.0, *, below=False, ahead=(2, 1), **changes
):
    """A forecast of Tuesday 06:00 for 24 h, with a crest of 182 to 236 cm."""
    levels = LEVELS[::-1] if below else LEVELS
    plan = SimpleNamespace(gauge=Gauge(name, levels=LEVELS), step=HOUR, below=below, evaluation="standard")
    alike = {"issue": TUESDAY, "horizon": 24 * HOUR, "crest": [182, 190, 200, 220, 236.0], "plain": 200.0}
    alike |= {"age": 0.0, "is_doubtful": False, "origin": Origin.ADAPTIVE, "basis": 0}
    alike |= {"is_unprecedented": False, "is_old": False} | changes
    rows = Rows(
        name=np.array([name for name, _ in levels], object),
        level=np.array([value for _, value in levels]),
        probability=np.array(chances),
        arrival=np.array([[earliest * HOUR if chance >= 0.05 else np.nan] * 3 for chance in chances]),
        **{column: np.array([value] * 2) for column, value in alike.items()},
    )
    recent = Measurements(np.array([TUESDAY]), np.array([reading]))
    picture = Picture(SimpleNamespace(value=np.array(ahead)), recent, None)
    return GaugeOutlook(plan, Reference("cm"), rows, picture)


def listed(*found, language="en"):
    return duty_list(found, [one.gauge for one in found], language)


def with_rows(one, other):
    return replace(
        one,
        rows=Rows(*map(np.concatenate, zip(vars(one.rows).values(), vars(other.rows).values(), strict=True))),
    )


def test_the_highest_likely_level_leads_and_then_the_time():
    found = [
        outlook("calm"),
        outlook("old", is_old=True),
        outlook("1 possible", (0.3, 0.001), 1),
        outlook("2 possible", (0.3, 0.1), 9),
        outlook("1 late", (0.9, 0.4), 9),
        outlook("1 soon", (0.6, 0.001), 2),
        outlook("1 reached", (0.99, 0.001), 5, reading=120),
        outlook("2 late", (0.99, 0.5), 20),
    ]
    assert [entry.gauge.name for entry in listed(*found)] == [one.gauge.name for one in found[::-1]]


def test_the_sentences():
    (entry,) = listed(outlook(chances=(0.97, 0.66)))
    assert entry.sentences == [
        "Meldestufe 2: 65 % within 24 h, earliest Tuesday 14:00; crest 182 to 236 cm",
        "Meldestufe 1: over 95 % within 24 h, earliest Tuesday 14:00",
    ]
    one = replace(
        outlook(chances=(0.3, 0.01), earliest=20, crest=[1.5, 2, 2, 2, 2.25]), reference=Reference("m", HOUR)
    )
    assert listed(one, language="de")[0].sentences == [
        "Meldestufe 1: 30 % binnen 24 h, frühestens Mittwoch 02:00 UTC+1; Scheitel 1,50 bis 2,25 m"
    ]


def test_probabilities_and_zones_in_words():
    said = [percent(chance).text("en") for chance in (0.049, 0.05, 0.125, 0.95, 0.951)]
    assert said == ["under 5 %", "5 %", "15 %", "95 %", "over 95 %"]
    assert list(map(zone_name, (None, 0, -12600))) == ["", "UTC", "UTC-3:30"]


def test_a_reached_level_is_no_forecast_unless_the_reading_is_in_doubt():
    (entry,) = listed(outlook(reading=120))  # even if the river is about to fall
    assert entry.state == "risk" and entry.sentences[0].startswith("Meldestufe 1: already reached;")
    assert "already" not in listed(outlook(reading=120, is_doubtful=True))[0].sentences[0]


def test_low_water_is_mirrored():
    (entry,) = listed(outlook(chances=(0.99, 0.6), reading=150, below=True))
    assert entry.sentences == [
        "Under Meldestufe 1: 60 % within 24 h, earliest Tuesday 14:00; lowest 182 to 236 cm",
        "Meldestufe 2: already under it",
        "The forecast falls to the end, so the lowest value may come later and lower.",
    ]


def test_several_horizons_and_several_forecasts():
    one = with_rows(outlook(chances=(0.2, 0.001), horizon=6 * HOUR), outlook(chances=(0.7, 0.001)))
    assert listed(with_rows(outlook(chances=(0.9, 0.9), issue=TUESDAY - HOUR), one))[0].sentences == [
        "Meldestufe 1: 20 % within 6 h, 70 % within 24 h, earliest Tuesday 14:00; crest 182 to 236 cm within 24 h"
    ]


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"is_old": True}, "is old"),
        ({"issue": TUESDAY - 24 * HOUR}, "is old"),
        ({"is_doubtful": True}, "doubtful"),
        ({"age": np.nan}, "no recent"),
        ({"age": 7.0 * HOUR}, "no recent"),
        ({"origin": Origin.NO_MEASUREMENT}, "no recent"),
        ({"chances": (np.nan, np.nan), "crest": [np.nan] * 5}, "No answer for 24 h"),
    ],
)
def test_a_gauge_in_doubt_is_never_calm(changes, doubt):
    unsure, calm = listed(outlook("calm"), outlook(**changes))
    assert (unsure.state, calm.state) == ("unsure", "calm") and doubt in unsure.doubts[0]


def test_a_gauge_without_an_outlook_is_listed():
    (entry,) = duty_list([], [Gauge("Au")], "en")
    assert entry.state == "unsure" and entry.doubts[0].startswith("No outlook")


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("code_page", ["cp437", "cp850", "cp1252"])
def test_the_text_fits_windows_code_pages(language, code_page):
    one = replace(
        outlook(chances=(0.9, 0.3), crest=[-2.0] * 5, is_doubtful=True), reference=Reference("m3/s")
    )
    assert b"m3/s" in list_text(listed(one, language=language), language).encode(code_page)
