"""Gives the settings that hold for a call, for its job, and for each of the job's gauges.

A flag comes first, then the command's table in `profound.toml`, then that file's top level, then what the
archive remembers, and last the default. docs/settings.md says more.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from profound.job.checks import faults
from profound.job.plan import SHAPING, Gauge, GaugePlan, Plan, RunPlan, plan_for
from profound.job.settings import JOB_SETTINGS, REMEMBERED, SETTINGS, Options
from profound.job.settings_file import SettingsFile
from profound.messages import Place, UserError


@dataclass(frozen=True)
class Given:
    """The values that one call gives, by field: with its `flags`, or through the job's settings `file`."""

    command: str
    flags: Mapping[str, Any]
    file: SettingsFile

    def values(self) -> dict[str, Any]:
        """Gives the value of each of the command's settings that is given anywhere."""
        found: dict[str, Any] = {}
        for table in ("", self.command):
            entries = self.file.tables.get(table, {})
            found = _overlaid(found, {name: value for name, (value, _) in entries.items()})
        found = _overlaid(found, self.flags)
        return {name: value for name, value in found.items() if SETTINGS[name].belongs_to(self.command)}

    def options(self) -> Options:
        """Gives what the call is to do."""
        return Options(**{name: value for name, value in self.values().items() if name not in JOB_SETTINGS})

    def job_settings(self) -> dict[str, Any]:
        """Gives the values that are fields of a plan."""
        return {name: value for name, value in self.values().items() if name in JOB_SETTINGS}

    def job(self, plan: RunPlan) -> RunPlan:
        """Gives a control file's plan with these settings."""
        self.file.check()
        own = self.job_settings()
        turned_off = frozenset(name for name, value in own.items() if value == SETTINGS[name].default)
        job = replace(self.file.applied_to(plan), turned_off=turned_off, **own)
        if found := [fault.message.at(*self._places(fault.keys)) for fault in faults(job)]:
            raise UserError(*found)
        return job

    def _places(self, names: Iterable[str]) -> list[Place]:
        """The lines of the file that give these settings."""
        entries = {**self.file.tables.get("", {}), **self.file.tables.get(self.command, {})}
        return [
            self.file.text.place(entries[name][1])
            for name in names
            if name in entries and name not in self.flags
        ]


def _overlaid(lower: Mapping[str, Any], higher: Mapping[str, Any]) -> dict[str, Any]:
    is_on = (name for name, value in higher.items() if value != SETTINGS[name].default)
    excluded = {other for name in is_on for other in SETTINGS[name].excludes.split()}
    return {**{name: value for name, value in lower.items() if name not in excluded}, **higher}


def stated(plan: Plan, names: Iterable[str] = JOB_SETTINGS) -> dict[str, Any]:
    """Gives those of a plan's settings that it does not leave to the archive or the default."""
    values = {name: getattr(plan, name) for name in names}
    return {name: v for name, v in values.items() if v != SETTINGS[name].default or name in plan.turned_off}


def gauge_plan(job: RunPlan, gauge: Gauge, remembered: Mapping[str, Any]) -> GaugePlan:
    """Gives a gauge the job's settings, and where those are silent the ones that the archive remembers."""
    return replace(plan_for(job, gauge), **_overlaid(remembered, stated(job)))


def as_evaluated(plan: GaugePlan, evaluated: GaugePlan) -> GaugePlan:
    """Gives a gauge's plan with the thresholds, leads and other settings under which its results were written."""
    then = evaluated.gauge
    gauge = replace(plan.gauge, thresholds=then.thresholds, event_thresholds=then.event_thresholds)
    return replace(plan, gauge=gauge, **{name: getattr(evaluated, name) for name in SHAPING})


def read_alike(plans: Iterable[GaugePlan]) -> list[list[GaugePlan]]:
    """Groups the gauges whose input is read with the same settings. As a rule, that is all of them."""
    groups = defaultdict(list)
    for plan in plans:
        groups[repr([getattr(plan, name) for name in REMEMBERED])].append(plan)
    return list(groups.values())
