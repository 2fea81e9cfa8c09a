"""The rank files' rows, which are made in blocks, against rows made one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.analysis.pairs import Ranking
from profound.result_files import ranks


@given(
    st.lists(st.lists(st.integers(-800, 800), max_size=12), min_size=1, max_size=4),
    st.integers(1, 9),
    st.booleans(),
)
def test_cases_may_run_out_anywhere_in_a_block(eighths, block, is_shifted):
    rankings = [
        Ranking(np.array(own) / 8, np.array(own, np.int64) if is_shifted else None) for own in eighths
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ranks, "_ROWS_PER_BLOCK", block)
        data = ranks.rank_csv("Oberau", "AbsAbw", 3600, tuple((n,) for n in range(1, len(eighths))), rankings)

    def cells(case, row):
        if row >= len(eighths[case]):
            return ";" * (2 + is_shifted)
        value = eighths[case][row]
        return f"{row + 1};{value / 8:.{5 if case else 3}f};" + f"{value};" * is_shifted

    expected = [
        "".join(cells(case, row) for case in range(len(eighths))) for row in range(max(map(len, eighths)))
    ]
    assert data.decode().splitlines()[len(eighths) + 3 :] == expected
