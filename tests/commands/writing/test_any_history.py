"""After any series of commands, the results are those of one fresh run over all that was delivered."""

import copy
import shutil
from dataclasses import dataclass, field

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from profound.job.plan import Gauge, Lead
from tests.commands.writing.continued import METHODS
from tests.jobs import at, cli, control, leads, make_job, results, rows, run, stamps, synthetic

HOURS, REACH = 120, 8
DRAWN = {"hydrograph_formats": ("HMZ",), "hydrograph_errors": True, "hydrograph_cases": True}
PROTOCOLS = ("protokoll-vorhandene-vhs.csv", "protokoll-fehlende-wertepaare.csv")
spans = st.tuples(st.integers(0, HOURS), st.integers(0, 40)).map(lambda pair: (pair[0], sum(pair)))


@dataclass
class River:
    """The rules of docs/operation.md for one gauge, in plain Python. `source` is its name in the synthetic data."""

    source: str
    measured: dict = field(default_factory=dict)
    forecasts: dict = field(default_factory=dict)
    periods: list = field(default_factory=list)

    def take(self, forecasts, measured):
        times = [time for time, value in measured.items() if value is not None]
        self.measured |= {t: value for t, value in measured.items() if times and times[0] <= t <= times[-1]}
        for issue, new in forecasts.items():
            both = list(zip(self.forecasts.get(issue, [None] * REACH), new, strict=True))
            agree = all(a == b for a, b in both if None not in (a, b))
            self.forecasts[issue] = [b if a is None else a for a, b in both] if agree else new


@st.composite
def deliveries(draw):
    """Any stretch, so late or repeated; cut at any lead; from another version of the data; with marks."""
    version = st.sampled_from([1, 1, 1, 2])
    issued, measured = draw(spans), draw(spans)
    first, last = draw(st.sampled_from([(1, 8), (1, 8), (1, 3), (4, 8)]))
    marked = draw(st.sets(st.integers(*measured), max_size=4))
    forecasts, values = synthetic(draw(version), "AB")[0], synthetic(draw(version), "AB")[1]
    return {
        source: (
            {
                issue: [value if first <= step <= last else None for step, value in enumerate(found, 1)]
                for issue, found in forecasts[source].items()
                if at(issued[0]) <= issue <= at(issued[1])
            },
            {
                at(h): None if h in marked else values[source].get(at(h))
                for h in range(measured[0], measured[1] + 1)
            },
        )
        for source in draw(st.sampled_from(["AB", "AB", "A", "B"]))
    }


class Centre(RuleBasedStateMachine):
    def __init__(self, folder, method):
        super().__init__()
        self.folder, self.job, self.earlier = folder, folder / "job", []
        self.plan, self.thresholds = METHODS[method] | DRAWN, (20.0, 30.0)
        self.rivers = {"A": River("A"), "B": River("B")}

    def settings_for(self, names):
        return self.plan | {"gauges": tuple(Gauge(name, self.thresholds) for name in names)}

    def remember(self):
        self.earlier.append((copy.deepcopy(self.rivers), self.plan, self.thresholds, results(self.job)))

    def call(self, *arguments, continuation=True):
        run(control(self.job, **self.settings_for(self.rivers), continuation=continuation), *arguments)

    def deliver(self, delivery):
        own = {
            name: delivery[river.source] for name, river in self.rivers.items() if river.source in delivery
        }
        make_job(self.job, *({name: sides[n] for name, sides in own.items()} for n in (0, 1)))
        for name, sides in own.items():
            self.rivers[name].take(*sides)

    def check(self, job, drawn=None):
        """Gauge by gauge, since each has its own periods. `drawn` is the one period whose hydrographs count."""
        listed, without_pairs = {name: [] for name in PROTOCOLS}, set()
        for name, river in self.rivers.items():
            fresh = self.folder / "fresh"
            shutil.rmtree(fresh, ignore_errors=True)
            data = {name: river.forecasts}, {name: dict(sorted(river.measured.items()))}
            make_job(fresh, *data, **self.settings_for([name]))
            ran = cli(fresh, *stamps(*(hour for period in river.periods for hour in period)))
            if "No pair was found" in ran.err:  # a fresh run then writes nothing to compare with
                without_pairs.add(name)
                continue
            hydrographs = f"{name}_{'-'.join(stamps(*drawn)) if drawn else '*'}.hmz"
            assert ran.status == 0 and results(fresh, hydrographs)
            for pattern in (f"{name}[_K]*.csv", hydrographs):
                assert results(job, pattern) == results(fresh, pattern)
            for protocol in PROTOCOLS:
                listed[protocol] += rows(fresh / protocol)[2:]
        for protocol, expected in listed.items():
            assert [row for row in rows(job / protocol)[2:] if row[0] not in without_pairs] == expected
        assert {file[0] for file in results(job)} == {"p", *self.rivers}

    def check_archive(self):
        """Without changing the job, whose statistics may lag behind."""
        shutil.rmtree(self.folder / "copy", ignore_errors=True)
        other = shutil.copytree(self.job, self.folder / "copy")
        run(control(other, **self.settings_for(self.rivers), continuation=True), "rebuild")
        self.check(other)

    @initialize()
    def first_night(self):
        forecasts, measured = synthetic(1, "AB", hours=30)
        self.deliver({source: (forecasts[source], measured[source]) for source in "AB"})
        for river in self.rivers.values():
            river.periods = [(0, 23)]
        self.call(*stamps(0, 23), continuation=False)

    @rule(delivery=deliveries(), period=spans)
    def night(self, delivery, period):
        self.remember()
        self.deliver(delivery)
        for river in self.rivers.values():
            river.periods = list(dict.fromkeys([period, *river.periods]))
        self.call(*stamps(*period))
        self.check(self.job, period)

    @rule(delivery=deliveries())
    def add(self, delivery):
        self.remember()
        self.deliver(delivery)
        self.call("add")
        assert results(self.job) == self.earlier[-1][-1]
        self.check_archive()

    @rule(
        thresholds=st.sampled_from([(20.0, 30.0), (15.0, 26.5)]),
        hours=st.sampled_from([(2, 8), (6, 1, 4)]),
        fewer=st.booleans(),
    )
    def rebuild(self, thresholds, hours, fewer):
        self.remember()
        self.thresholds = thresholds
        if "evaluation" not in self.plan:
            windows = tuple(Lead(float(lead), lead // 2) for lead in hours)
            measures = ("ProAbw",) if fewer else ("AbsAbw", "QuadAbw", "Lag")
            self.plan = self.plan | {
                "leads": windows if "windows" in self.plan else leads(*hours),
                "measures": measures,
            }
        self.call("rebuild")
        self.check(self.job)

    @precondition(lambda self: self.earlier)
    @rule()
    def undo(self):
        self.call("undo")
        self.rivers, self.plan, self.thresholds, files = self.earlier.pop()
        assert results(self.job) == files
        self.check_archive()

    @rule(data=st.data())
    def rename(self, data):
        self.remember()
        old = data.draw(st.sampled_from(sorted(self.rivers)))
        new = data.draw(st.sampled_from(sorted(set("ABCD") - set(self.rivers))))
        self.rivers = {new if name == old else name: river for name, river in self.rivers.items()}
        self.call("rename", old, new)
        assert not results(self.job, f"{old}*")
        self.check_archive()

    @rule(period=spans, only=st.sampled_from([None, "forecasts", "measurements"]))
    def forget_period(self, period, only):
        self.remember()
        for river in self.rivers.values():
            for kind, series in (("forecasts", river.forecasts), ("measurements", river.measured)):
                for hour in range(period[0], period[1] + 1) if only in (None, kind) else ():
                    series.pop(at(hour), None)
        self.call("forget", *stamps(*period), *(["--only", only] if only else []))
        self.check(self.job)

    @precondition(lambda self: len(self.rivers) > 1)
    @rule()
    def forget_gauge(self):
        self.remember()
        name = next(iter(self.rivers))
        del self.rivers[name]
        self.call("forget", "--gauge", name)
        assert not results(self.job, f"{name}*")
        self.check_archive()


@pytest.mark.parametrize("method", METHODS)
def test_any_history_equals_a_fresh_run(tmp_path_factory, method):
    run_state_machine_as_test(
        lambda: Centre(tmp_path_factory.mktemp("centre"), method),
        settings=settings(max_examples=4, stateful_step_count=10),
    )
