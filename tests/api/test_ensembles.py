"""An ensemble's files, and its frames from the archive."""

import numpy as np
import pytest

import profound
from tests.jobs import ROOT, copy_job, results, rows, run

FILES = {
    "ensemble": "CRPS",
    "rank_histogram": "Ranghistogramm",
    "probabilities": "Brier",
    "reliability": "Zuverlaessigkeit",
    "roc": "ROC",
}


@pytest.fixture
def job(tmp_path):
    folder = copy_job(ROOT / "sample_runs/ensemble", tmp_path / "job")
    run(folder, "--ensemble", "median")
    return folder


def test_the_files_hold_the_frames(job):
    stored = profound.load_results(profound.load_plan(job))
    for name, kind in FILES.items():
        lines = rows(job / f"output/Oberbach_Ensemble_{kind}.csv")
        written = np.array([line for line in lines if line[0][0].isdigit()], float)
        frame = getattr(stored, name)().filter(regex="^(?!station|.*_low|.*_high)")
        assert len(frame) and written == pytest.approx(frame.fillna(-9999).to_numpy(), abs=1e-6)


def test_the_files_follow_the_archive(job):
    before = results(job, "*_Ensemble_*")
    run(job, "rebuild", "--ensemble", "mean")
    assert len(before) == 5 and results(job, "*_Ensemble_*").keys() == before.keys()
    before = results(job, "*_Ensemble_*")
    run(job, "rename", "Oberbach", "Neu")
    assert not results(job, "Oberbach_*") and len(results(job, "Neu_Ensemble_*")) == 5
    run(job, "undo")
    assert results(job, "*_Ensemble_*") == before
