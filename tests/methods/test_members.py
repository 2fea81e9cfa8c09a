"""An ensemble's members, condensed portion by portion, against the values as they were issued."""

import statistics
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.job.plan import Lead
from profound.methods.pairs.deliveries import Issued
from profound.methods.pairs.members import all_condensed, condensed, forecasts_of, members_at
from tests.jobs import PLAN

BY_STEP = st.dictionaries(st.integers(1, 5), st.integers(0, 40).map(float), min_size=1)
ENSEMBLES = st.dictionaries(st.tuples(st.integers(0, 3), st.sampled_from("abc")), BY_STEP, min_size=1)
"""{(issue time, member): {step: value}}"""


def issued(data):
    keys = sorted(data)
    rows = np.array([row for key in keys for row in sorted(data[key].items())]).reshape(-1, 2)
    return Issued(
        np.array([issue for issue, _ in keys], np.int64),
        np.array([member for _, member in keys], str),
        np.zeros(len(keys), bool),
        np.array([len(data[key]) for key in keys], np.int64),
        rows[:, 0].astype(np.int64) * 3600,
        rows[:, 1],
    )


def in_two_portions(data, cut, plan):
    halves = ({key: own for key, own in data.items() if (key[0] >= cut) == late} for late in (False, True))
    return all_condensed(condensed(forecasts_of(issued(half), plan), plan) for half in halves)


@given(ENSEMBLES, st.integers(0, 4), st.sampled_from(["median", "mean"]))
def test_the_central_value_is_kept_at_every_step(data, cut, centre):
    found = in_two_portions(data, cut, replace(PLAN, ensemble=centre)).central
    members = {}
    for (issue, _), own in data.items():
        for step, value in own.items():
            members.setdefault((issue, step), []).append(value)
    keys = zip(found.issue[found.numbers()].tolist(), found.step.tolist(), strict=True)
    expected = {key: getattr(statistics, centre)(values) for key, values in members.items()}
    assert dict(zip(keys, found.value.tolist(), strict=True)) == pytest.approx(expected)


@given(ENSEMBLES, st.integers(0, 4), st.integers(1, 6), st.integers(0, 2))
def test_the_members_are_kept_over_a_leads_whole_range(data, cut, first, more):
    lead, steps = Lead(first + more, start=first), range(first, first + more + 1)
    plan = replace(PLAN, ensemble="median", evaluation="maxima", leads=(lead,))
    found = members_at(plan, in_two_portions(data, cut, plan).at_leads, lead, np.arange(5))
    for issue, row in enumerate(found):
        whole = [own for key, own in data.items() if key[0] == issue and set(steps) <= set(own)]
        assert sorted(row[~np.isnan(row)]) == sorted(max(own[step] for step in steps) for own in whole)
