"""Finds the days that a routine of continued runs has left out. Separate events are no routine."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from profound.archive.job_archive import JobArchive
from profound.clock import DAY, HOUR, Period, merged, span_text, stamp_text
from profound.messages import GaugeError, Message, say, warn

_NAMED_FOR = 7 * DAY
_SHORT = 32 * DAY
_LONGEST = 366 * DAY


def skipped_warnings(found: JobArchive) -> list[Message]:
    """Warns of the recent days before a continued run that no call has asked for, once for all gauges alike."""
    job, gauges = found.job, dict[tuple[Period, ...], list[str]]()
    asked = [event.seconds for event in job.events]
    for gauge in job.gauges if job.continuation and asked else ():
        with suppress(GaugeError):  # the gauge's own task reports a damaged file
            if gaps := tuple(_skipped(found.of(gauge.name).periods(), asked, job.step)):
                gauges.setdefault(gaps, []).append(gauge.name)
    return [
        warn(
            "dates.skipped" if job.events_from_call else "dates.skipped_in_file",
            gauges=say("dates.all_gauges") if len(names) == len(job.gauges) else names,
            periods=list(map(span_text, gaps)),
            stamps=" ".join(stamp_text(time) for gap in gaps for time in gap),
        )
        for gaps, names in gauges.items()
    ]


def _skipped(earlier: Sequence[Period], asked: Sequence[Period], step: int) -> Iterator[Period]:
    """A call that is late or repeated names none. A period in a wrong year does not make all others late."""
    first, last = min(asked)[0], max(end for _, end in asked)
    earlier = [period for period in earlier if period[1] <= last + _LONGEST]
    if any(end >= last for _, end in earlier):
        return
    periods = sorted({*earlier, *asked})
    blocks = merged(periods, max(step, DAY - 1))
    for (start, end), (begin, _) in pairwise(blocks):
        if not first - _NAMED_FOR <= begin <= first:
            continue
        before = [period for period in periods if start <= period[0] <= end]
        length, next_length = before[-1][1] - before[-1][0], min(b - a for a, b in periods if a == begin)
        is_routine = len({a for a, _ in before}) > 2
        is_like_a_night = next_length <= DAY or next_length == length
        if begin - end <= (_LONGEST if is_routine else _SHORT if is_like_a_night else 0):
            # Calls from midnight to midnight share their ends, and so leave out no quarter of an hour.
            margin = 0 if step < HOUR and next_length % DAY == 0 else HOUR
            yield end + margin, begin - margin
