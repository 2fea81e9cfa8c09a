"""The short version of benchmarks/together.py: real processes at random times, of which some are killed."""

from benchmarks.together import schedule, together

SEED, DAYS = 3, 2


def test_the_seed_kills_and_spares_each_kind_of_command():
    fates = {(call.kind, call.share is None) for call in schedule(SEED, DAYS)}
    assert fates == {
        (kind, spared) for kind in ("add", "bands", "report", "night") for spared in (True, False)
    }


def test_commands_side_by_side_lose_nothing_and_end_as_one_fresh_run(tmp_path):
    _, faults = together(tmp_path, SEED, DAYS)
    assert faults == []
    assert (tmp_path / "job/output/Pegel001_Rang_AbsAbw_024h.csv").is_file()
