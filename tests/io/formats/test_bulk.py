"""Reading in bulk gives what reading event by event, or file by file, gives. All data is synthetic."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.io.formats.batches import Reading, merge
from profound.io.formats.lila import joined as lila_joined
from profound.io.formats.pixml import reader as pixml
from profound.io.ingest.inputs import read_files
from profound.messages import UserError
from profound.messages.notes import collected
from profound.text import files as text_files


def outcome(files, form):
    reading = Reading()
    try:
        with collected() as notes:
            batch = merge(list(read_files(files, form, reading)))
    except UserError as error:
        return error.messages
    pieces = [(batch.labels[p[0]], *p[1:5], batch.comments[p[5]], p[6]) for p in batch.pieces.tolist()]
    return pieces, batch.time.tolist(), list(map(repr, batch.value.tolist())), notes


def event(hour, value="1.5", rest=""):
    return f'<event date="2024-03-12" time="{hour:02}:00:00" value="{value}"{rest}/>'


def document(body):
    head = "<header><locationId>Au</locationId><missVal>-1</missVal></header>"
    series = f"<series>{head}\n{body.replace('NEXT', f'</series><series>{head}')}</series>"
    return f'<TimeSeries xmlns="{pixml.NAMESPACE}">\n{series}</TimeSeries>'


EVENTS = st.builds(
    event,
    st.integers(0, 23),
    st.sampled_from(["1.5", "20", "", "NaN", "-1", "2e2", "-999"]),
    st.sampled_from(["", " ", ' flag="0"', ' flag="6"', ' flag="9" flagSource="MAN" ']),
)
RUNS = st.builds(str.join, st.sampled_from(["", "\n", "\r\n  ", "\r", "\t"]), st.lists(EVENTS, min_size=4))
AROUND = [
    "{}",
    "{}NEXT",
    "<!--{}-->",
    "<![CDATA[{}]]>",
    "<?pi {}?>",
    "<units>{}</units>",
    '<a xmlns="b">{}</a>',
]
ODD = [
    event(25),
    event(1, "x"),
    event(1, "&#49;"),
    event(1, rest=' flag="16"'),
    "<a",
    "<!--",
    "&",
    "\r",
    "\n",
]
PARTS = st.builds(str.format, st.sampled_from(AROUND), RUNS) | RUNS | st.sampled_from(ODD)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(PARTS, max_size=6), st.integers(50, 2000))
def test_runs_of_events_read_as_single_events_do(tmp_path_factory, parts, block):
    file = tmp_path_factory.mktemp("xml") / "a.xml"
    file.write_bytes(document("".join(parts)).encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_files, "BLOCK_BYTES", block)
        in_bulk = outcome([file], "PI-XML")
        patch.setattr(pixml, "PLAIN_RUN", re.compile(b"(?!)"))
        assert in_bulk == outcome([file], "PI-XML")


@pytest.mark.parametrize("bad", [event(25), event(4, "x")])
def test_a_fault_in_a_run_has_its_line(tmp_path: Path, bad):
    file = tmp_path / "a.xml"
    file.write_bytes(document("\n".join([*map(event, range(4)), bad, event(5)])).encode())
    assert outcome([file], "PI-XML")[0].places[0].line == 2 + 4 + 1


def block(values, date="12.03.2024", key=""):
    rows = "".join(f"{date} {hour:02}:00;{value};\n" for hour, value in enumerate(values))
    return f"Station;Au;\nDatenart;Q;\nDatenursprung;vhs;\n{key}{rows}"


BLOCKS = st.builds(
    block,
    st.lists(st.sampled_from(["1.5", "2.25", "990", "-"]), min_size=1, max_size=3)
    | st.lists(st.sampled_from(["1.5", "1.010", "990", "1,5", "1,010", "1.010,5", "0.125", "x"]), max_size=3),
    st.sampled_from(["12.03.2024"] * 9 + ["03/04/2024", "13/04/2024", "04/13/2024"]),
    st.sampled_from(["", "", "Kommentar;a;\n", "Vorhersagezeitpunkt;12.03.2024 00:00;\n", "Zeitzone;CET;\n"]),
)
FILES = st.builds(
    lambda start, blocks, change: (start + "".join(blocks)).replace(*change),
    st.sampled_from(["", "Sprache;de;\n\n"] * 5 + ["12.03.2024 09:00;1;\n", "Dimension;cm;\n"]),
    st.lists(BLOCKS, min_size=1, max_size=2),
    st.sampled_from([("", "")] * 6 + [("\n", "\r\n"), (";", "\t"), ("990;\n", "990")]),
)


def write(folder, texts):
    files = [folder / f"{number}.lila" for number in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_bytes(text.encode())
    return files


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(FILES, min_size=2, max_size=5), st.integers(2, 3))
def test_joined_files_read_as_single_files_do(tmp_path_factory, texts, group):
    files = write(tmp_path_factory.mktemp("lila"), texts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lila_joined, "_GROUP_FILES", group)
        joined = outcome(files, "LILA")
        patch.setattr(lila_joined, "_GROUP_FILES", 1)
        assert joined == outcome(files, "LILA")


def test_joined_files_keep_their_numbers_and_lines(tmp_path: Path):
    files = write(tmp_path, [block(["1.5", "1.010"]), "Sprache;de;\n" + block(["2"]) + block(["3"])])
    ((_, batch),) = lila_joined.read_joined(files, Reading())
    assert batch.pieces[["file", "line"]].tolist() == [(0, 1), (1, 2), (1, 6)]
    assert batch.value.tolist() == [1.5, 1.01, 2, 3]


def test_a_faulty_value_is_refused_in_its_own_file(tmp_path: Path):
    files = write(tmp_path, [block(["1.5"]), block(["990", "1.0.5"])])
    (message,) = outcome(files, "LILA")
    assert (message.key, message.places[0].file, message.places[0].line) == ("input.number", files[1], 5)
