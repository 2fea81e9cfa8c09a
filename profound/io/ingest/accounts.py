"""Counts what becomes of each value that was read, so that none vanishes without a word."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from profound.arrays import FloatArray
from profound.job.plan import GaugePlan, negative_is_missing
from profound.messages import Message, say, warn


@dataclass
class Account:
    """The tally of one gauge's forecasts or measurements: the values `read`, and those set aside by cause."""

    gauge: str
    what: Message
    read: int = 0
    aside: dict[str, int] = field(default_factory=dict)
    least: float = 0.0

    @property
    def left(self) -> int:
        """Gives the number of values read and not yet set aside."""
        return self.read - sum(self.aside.values())

    def set_aside(self, cause: str, count: int | np.integer) -> None:
        """Counts values as left out for a cause."""
        self.aside[cause] = self.aside.get(cause, 0) + int(count)

    def look_at(self, plan: GaugePlan, values: FloatArray) -> None:
        """Sets aside those of the last remaining values that the plan does not use."""
        if negative_is_missing(plan):
            self.set_aside("negative", np.count_nonzero(values < 0))
            self.least = float(values.min(initial=self.least))
        if not plan.keep_zeros:
            self.set_aside("zero", np.count_nonzero(values == 0))

    def close(self) -> Iterator[Message]:
        """Gives the log's lines on the tally, and warns of negative values."""
        if count := self.aside.get("negative"):
            yield warn("series.negative", gauge=self.gauge, what=self.what, count=count, least=self.least)
        if self.read:
            counts = {"read": self.read, "used": self.left, "aside": self.read - self.left}
            yield say("log.values", gauge=self.gauge, what=self.what, **counts)
        for cause, number in self.aside.items():
            if number:
                yield say("log.set_aside", cause=say(f"aside.{cause}"), count=number)
