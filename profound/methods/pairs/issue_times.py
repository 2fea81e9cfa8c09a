"""The issue times that a call is limited to."""

from dataclasses import dataclass
from typing import Any

from profound.clock import DAY
from profound.job.settings import Options


@dataclass(frozen=True)
class IssueTimes:
    """The issue times from `since` on and before `until`. One of the two may be open."""

    since: int | None = None
    until: int | None = None

    def holds(self, issue: Any) -> Any:
        """Tells whether an issue time counts, or each of an array."""
        is_late_enough = self.since is None or issue >= self.since
        return is_late_enough & (self.until is None or issue < self.until)

    @property
    def last(self) -> int | None:
        """Gives the end as it is shown: the time that was named, or the last minute of its day."""
        return None if self.until is None else self.until - (1 if self.until % DAY else 60)


def issue_times(options: Options) -> IssueTimes | None:
    """Gives what `--since` and `--until` limit a call to, if either is given."""
    return IssueTimes(*options.issued()) if options.since or options.until else None
