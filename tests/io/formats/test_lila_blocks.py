"""Faults in LILA blocks that a job does not use, and what tells series apart. All data is synthetic."""

import pytest

from profound.text import files
from tests.jobs import make_job, read, refused, run, statistics, synthetic, write

ROW = "12.03.2024 00:00;1.5;\n"
HEAD = "Station;Oberau;\nDatenart;{};\n"
FAULTS = [
    f"Datenursprung;mes;\n{ROW}12.03.2024 01:00;Spur;\n",
    f"Datenursprung;mes;\n{ROW}12.03.2024 01:00;5e12;\n",
    f"Datenursprung;mes;\n{ROW}32.03.2024 01:00;1;\n",
    f"Datenursprung;mes;\n{ROW}12.03.2024 01:00;1;2;\n",
    f"Datenursprung;mes;\n12.03.2024 01:00\n{ROW}",
    f"Datenursprung;mes;\nZeitzone;Mond;\n{ROW}",
    f"Datenursprung;mes;\nDimension;mm;\nDimension;cm;\n{ROW}",
    f"Datenursprung;mes+vhs;\n{ROW}",
    ROW,
]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stops_only_a_job_that_uses_the_series(tmp_path, monkeypatch, fault):
    monkeypatch.setattr(files, "BLOCK_BYTES", 3000)
    data = synthetic(hours=24)
    jobs = {name: tmp_path / name for name in ("clean", "unused", "used")}
    rain, other = HEAD.format("N") + fault, HEAD.format("Q").replace("Oberau", "Fern") + fault
    for name, more in (("clean", ""), ("unused", rain + other), ("used", HEAD.format("Q") + fault)):
        make_job(jobs[name], *data)
        (file,) = jobs[name].glob("mes*")
        write(file, more.encode() + file.read_bytes())
    run(jobs["clean"])
    run(jobs["unused"])
    assert statistics(jobs["unused"]) == statistics(jobs["clean"])
    assert file.name in refused(jobs["used"])


@pytest.mark.parametrize(
    ("lines", "traits"),
    [
        ("Kommentar;Modell=ICON;", {"Modell": "ICON"}),
        ("Kommentar;Abfluss;\nKommentar;model: ICON D2 Variante=b;", {"Modell": "ICON D2", "Variante": "b"}),
        ("Kommentar;Modell=ICON 12.03.2024;", {"Modell": "ICON"}),
        ("Modell;A;\nKommentar;Modell=B;", {"Modell": "A"}),
        ("Kommentar;Abfluss Vorhersage;", {}),
        ("Austauschkennung;XY_0815-qvhs-d02-202403120000;", {"Austauschkennung": "XY_0815-qvhs-d02"}),
    ],
)
def test_what_tells_series_apart_leaves_out_the_time_of_the_run(tmp_path, lines, traits):
    file = write(tmp_path / "a.lila", f"{HEAD.format('Q')}Datenursprung;vhs;\n{lines}\n{ROW}")
    ((label, *_),) = read(file, "LILA")
    assert dict(label.traits) == traits


def test_members_with_their_own_exchange_ids_stay_one_series(tmp_path):
    text = (
        "Station;A;A;\nDatenart;Q;Q;\nDatenursprung;vhs;vhs;\nAustauschkennung;e01;e02;\n"
        "Vorhersagezeitpunkt;12.03.2024 00:00;12.03.2024 00:00;\n12.03.2024 01:00;1;2;\n"
    )
    labels = [label for label, *_ in read(write(tmp_path / "a.lila", text), "LILA")]
    assert [(label.member, label.traits) for label in labels] == [("1", ()), ("2", ())]
