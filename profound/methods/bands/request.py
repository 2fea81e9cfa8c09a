"""What a call asks of the bands."""

from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import BoolArray, IntArray
from profound.clock import hours_to_seconds, to_seconds
from profound.job.plan import Gauge
from profound.job.settings import BandMethod, Measure, Options
from profound.messages import UserError, say
from profound.methods.pairs.issue_times import IssueTimes, issue_times


@dataclass(frozen=True)
class BandRequest:
    """How bands are to be made and judged.

    A replay uses no measurement later than the issue time less the `delay`. `interval` has the percentiles that
    bound the band which is judged. `observations_named` says that the call itself gave the latest measurements.
    The end of `issued` limits the rows of a look back, and never the errors that bands rest on.
    A page `shows_readings`, so the latest measurements are read for it whatever the method.
    """

    method: BandMethod = "empirical"
    measure: Measure | None = None
    issued: IssueTimes | None = None
    delay: int = 0
    interval: tuple[int, int] = (5, 95)
    with_thresholds: bool = False
    observations_named: bool = False
    shows_readings: bool = False

    @property
    def since(self) -> int | None:
        """Gives the call's own first issue time, if it names one."""
        return self.issued.since if self.issued else None

    def asked_for(self, issues: IntArray) -> BoolArray:
        """Tells for each issue time whether a look back includes it."""
        return np.asarray(self.issued.holds(issues)) if self.issued else np.ones(len(issues), bool)

    def nothing_to_replay(self) -> str:
        """Gives the key of the refusal for a replay without rows."""
        if self.issued is None:
            return "replay.nothing"
        return "replay.nothing_since" if self.issued.until is None else "replay.nothing_until"

    def since_at(self, gauge: Gauge) -> IssueTimes | None:
        """Gives the times whose errors count at a gauge: from the later of the call's and its own `since` on."""
        own = to_seconds(gauge.since) if gauge.since else None
        starts = [time for time in (self.since, own) if time is not None]
        return IssueTimes(max(starts)) if starts else None


def request_of(options: Options, *, observations_named: bool) -> BandRequest:
    """Gives the request that a call's options make. Only a look back has an end."""
    low, high = options.interval
    if low >= high:
        raise UserError(say("bands.interval"))
    issued = issue_times(options if options.replay or options.recorded else replace(options, until=None))
    delay = hours_to_seconds(options.delay)
    return BandRequest(
        options.band_method,
        options.measure,
        issued,
        delay,
        (low, high),
        options.exceedance,
        observations_named,
    )
