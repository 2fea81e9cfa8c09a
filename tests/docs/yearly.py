"""What both manuals say of the sample's yearly report."""

import pandas as pd

from profound import load_plan, load_results


def yearly_report(reader, text, workbook):
    """Types the four questions, and holds the manual's `text` against their answers."""
    *shown, _ = (reader.through(line).out for line, _ in reader.steps[:4])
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
    assert all(figure in text for figure in errors + floods + shares)
    assert all(figure in "".join(shown).replace(",", ".") for figure in errors + floods)
    assert {"far", "kge_2012"} <= set(pd.read_excel(reader.path(workbook)).score)
