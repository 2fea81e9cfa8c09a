"""Times are whole seconds since 1970 on the job's own clock. No machine time zone is involved."""

from collections.abc import Iterable
from datetime import datetime, timedelta

Period = tuple[int, int]
HOUR = 3600
DAY = 24 * HOUR
_EPOCH = datetime(1970, 1, 1)


def to_seconds(time: datetime) -> int:
    """Turns a time into seconds since 1970."""
    return (time - _EPOCH) // timedelta(seconds=1)


def to_datetime(seconds: int) -> datetime:
    """Turns seconds since 1970 into a time."""
    return _EPOCH + timedelta(seconds=int(seconds))


def hours_to_seconds(hours: float) -> int:
    """Turns hours into seconds. Durations are whole minutes, so 0.1667 h is 600 s."""
    return round(hours * 60) * 60


def is_whole_minutes(hours: float) -> bool:
    """Tells whether a duration lies within three seconds of a whole minute."""
    return abs(hours * 60 - round(hours * 60)) < 0.05


def merged(periods: Iterable[Period], gap: int = 0) -> list[Period]:
    """Joins the periods that overlap, or lie no more than `gap` apart."""
    joined: list[Period] = []
    for begin, end in sorted(periods):
        if joined and begin <= joined[-1][1] + gap:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((begin, end))
    return joined


def without(periods: Iterable[Period], cuts: Iterable[Period]) -> list[Period]:
    """Gives what the cuts leave of each period, in the same order."""
    left = list(periods)
    for first, last in cuts:
        pieces = (
            p for begin, end in left for p in ((begin, min(end, first - 1)), (max(begin, last + 1), end))
        )
        left = [(begin, end) for begin, end in pieces if begin <= end]
    return left


def time_text(seconds: int) -> str:
    """Spells a time as `DD.MM.YYYY hh:mm`."""
    t = to_datetime(seconds)
    return f"{t.day:02}.{t.month:02}.{t.year:04} {t.hour:02}:{t.minute:02}"


def span_text(span: Period | None) -> str:
    """Spells a period, or `-` for none."""
    return " - ".join(map(time_text, span)) if span else "-"


def stamp_text(seconds: int) -> str:
    """Spells a time as `YYYYMMDDhh`, as in the call and in file names."""
    t = to_datetime(seconds)
    return f"{t.year:04}{t.month:02}{t.day:02}{t.hour:02}"


def hours_text(seconds: int) -> str:
    """Spells a duration in hours with no needless decimals: `6`, `1.5`, `0.25`."""
    return f"{seconds / HOUR:.4f}".rstrip("0").rstrip(".")


def rounded_hours(seconds: int) -> float:
    """Gives a duration in hours as people read it, so that ten minutes are 0.1667."""
    return float(hours_text(seconds))


def clock_shift(source: int | None, target: int | None) -> int:
    """Gives the seconds to add to a time in the `source` zone.

    With either zone unknown, the clocks count as one.
    """
    return 0 if source is None or target is None else target - source
