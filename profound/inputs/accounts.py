"""Counts what becomes of each value that was read, so that none vanishes without a word."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from profound.arrays import FloatArray
from profound.control.plan import RunPlan, negative_is_missing
from profound.messages import Message, say, warn


@dataclass
class Account:
    """Of one gauge's forecasts or measurements: `left` are those of the values `read` not yet set aside."""

    gauge: str
    what: Message
    read: int
    aside: dict[str, int] = field(default_factory=dict)

    @property
    def left(self) -> int:
        return self.read - sum(self.aside.values())

    def set_aside(self, cause: str, count: int | np.integer) -> None:
        self.aside[cause] = self.aside.get(cause, 0) + int(count)

    def close(self, plan: RunPlan, values: FloatArray) -> Iterator[Message]:
        """`values` are those that are left."""
        if negative_is_missing(plan) and (count := np.count_nonzero(values < 0)):
            self.set_aside("negative", count)
            yield warn(
                "series.negative", gauge=self.gauge, what=self.what, count=count, least=float(values.min())
            )
        if not plan.keep_zeros:
            self.set_aside("zero", np.count_nonzero(values == 0))
        if self.read:
            counts = {"read": self.read, "used": self.left, "aside": self.read - self.left}
            yield say("log.values", gauge=self.gauge, what=self.what, **counts)
        for cause, number in self.aside.items():
            if number:
                yield say("log.set_aside", cause=say(f"aside.{cause}"), count=number)
