"""The measurements on the page of `bands`."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from profound.methods.pairs.series import Measurements
from tests import texts
from tests.jobs import at, make_job, run, synthetic, write

TIMES = st.lists(st.integers(0, 60), unique=True).map(sorted)


@given(TIMES, TIMES, st.integers(0, 20))
def test_recent_readings_lie_just_before_some_issue_time(times, issues, span):
    measured = Measurements(np.array(times, np.int64), np.array(times, float))
    kept = measured.leading_up_to(np.array(issues, np.int64), span)
    expected = [time for time in times if any(0 <= issue - time <= span for issue in issues)]
    assert kept.time.tolist() == kept.value.tolist() == expected


def test_the_page_has_the_inputs_latest_reading_whatever_the_method(tmp_path):
    forecasts, measured = synthetic(holes=0)
    run(make_job(tmp_path, forecasts, measured))
    write(tmp_path / "mes.txt", texts.lila({"Oberau": {at(130): 21.5, at(131): 22.5, at(132): 23.5}}))
    for hour, said in ((131, "22.5 m³/s (02.04.2024 11:00)"), (160, "no recent measurement")):
        write(tmp_path / "new.lila", texts.lila({"Oberau": {at(hour): [23.0, 24.0]}}))
        run(tmp_path, "bands", "new.lila", "--out", "bands.html")
        reading = (tmp_path / "bands.html").read_text("utf-8").split('"reading":"')[1].split('"')[0]
        assert said in reading
