"""What both manuals say of the sample's yearly report."""

import re

import pandas as pd

from profound import load_plan, load_results


def yearly_report(reader, text, workbook):
    """Types the report, and holds the figures in the prose of the manual's `text` against the archives."""
    reader.through(f"profound scores a b --since 2023-11-01 --until 2024-10-31 --score all --out {workbook}")
    prose = re.sub(r"(?ms)^```.*?^```$", "", text).replace(",", ".")
    a, b = (load_results(load_plan(reader.path(name))) for name in "ab")

    years = a.scores(by="water-year").set_index(["score", "water_year", "station"]).value.sort_index()
    assert (years["mae", 2024] < years["mae", 2023]).all()
    seasons = a.scores(by="group,season", score="nse").set_index(["group", "season"]).value.sort_values()
    assert seasons.index[0] == ("Bergland", "JJA") and seasons.iloc[1] > 0.85
    ranges = a.scores(b, by="observed-range", score="mae", intervals=True)
    assert ranges.query("model == 'b'").better.fillna("-").tolist() == list("bb-bbabba")

    errors = [f"{value:.2f}" for value in years["mae", :, "Oberbach"]]
    floods = [
        f"{value:.1f}" for value in ranges.query("station == 'Unterfeld' and observed_range == 3").value
    ]
    shares = [f"{value:.2f}" for value in (*years["nse", :, "Oberbach"], seasons.iloc[0])]
    assert all(figure in prose for figure in errors + floods + shares)
    assert {"far", "kge_2012"} <= set(pd.read_excel(reader.path(workbook)).score)
