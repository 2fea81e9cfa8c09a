"""What a call asks of the bands."""

from dataclasses import dataclass

from profound.clock import hours_to_seconds, to_seconds
from profound.job.plan import Gauge
from profound.job.settings import BandMethod, Measure, Options
from profound.messages import UserError, say


@dataclass(frozen=True)
class BandRequest:
    """How bands are to be made and judged.

    A replay uses no measurement later than the issue time less the `delay`. `interval` has the percentiles that
    bound the band which is judged. `observations_named` says that the call itself gave the latest measurements.
    """

    method: BandMethod = "empirical"
    measure: Measure | None = None
    since: int | None = None
    delay: int = 0
    interval: tuple[int, int] = (5, 95)
    with_thresholds: bool = False
    observations_named: bool = False

    def since_at(self, gauge: Gauge) -> int | None:
        """Gives the time from which a gauge's errors count: the later of the call's and the gauge's own."""
        return max(
            (
                time
                for time in (self.since, to_seconds(gauge.since) if gauge.since else None)
                if time is not None
            ),
            default=None,
        )


def request_of(options: Options, *, observations_named: bool) -> BandRequest:
    """Gives the request that a call's options make."""
    low, high = options.interval
    if low >= high:
        raise UserError(say("bands.interval"))
    since = None if options.since is None else to_seconds(options.since)
    delay = hours_to_seconds(options.delay)
    return BandRequest(
        options.band_method,
        options.measure,
        since,
        delay,
        (low, high),
        options.exceedance,
        observations_named,
    )
