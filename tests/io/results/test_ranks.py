"""The rank files' rows, which are made in blocks, against rows made one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.io.results import ranks
from profound.methods.pairs.table import Ranking


@given(st.integers(1, 4), st.integers(1, 9), st.integers(1, 40), st.booleans(), st.data())
def test_cases_may_run_out_anywhere_in_a_block(width, block, bundle, is_shifted, data):
    sample = st.lists(st.integers(-800, 800), max_size=12)
    by_lead = data.draw(st.lists(st.lists(sample, min_size=width, max_size=width), min_size=1, max_size=5))
    rankings = [
        [Ranking(np.array(own) / 8, np.array(own, np.int64) if is_shifted else None) for own in eighths]
        for eighths in by_lead
    ]
    leads, cases = [3600 * (n + 1) for n in range(len(by_lead))], tuple((n,) for n in range(1, width))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ranks, "_ROWS_PER_BLOCK", block)
        patch.setattr(ranks, "VALUES_PER_BUNDLE", bundle)
        files = list(ranks.rank_csvs("Oberau", "AbsAbw", leads, cases, rankings))

    def cells(eighths, case, row):
        if row >= len(eighths[case]):
            return ";" * (2 + is_shifted)
        value = eighths[case][row]
        return f"{row + 1};{value / 8:.{5 if case else 3}f};" + f"{value};" * is_shifted

    for hours, (eighths, file) in enumerate(zip(by_lead, files, strict=True), 1):
        rows, lines = range(max(map(len, eighths))), file.decode().splitlines()
        assert f"von {hours}.0 Stunden" in lines[0]
        assert lines[width + 3 :] == ["".join(cells(eighths, n, row) for n in range(width)) for row in rows]
