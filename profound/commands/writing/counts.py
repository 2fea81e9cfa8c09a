"""What the log says of a gauge's pairs."""

from collections.abc import Iterator

import numpy as np

from profound.arrays import distinct
from profound.messages import Message, say, warn
from profound.methods.pairs.table import Cause, Pairs


def pair_counts(gauge: str, pairs: Pairs) -> Iterator[Message]:
    """Says how many pairs were used and dropped, and why. Warns of zeros, and if none was used."""
    used = int(pairs["usable"].sum())
    forecasts = len(distinct(pairs["issue"]))
    yield say("log.pairs", gauge=gauge, forecasts=forecasts, used=used, dropped=len(pairs) - used)
    for key, rows in (("log.dropped", ~pairs["usable"]), ("log.unclassed", pairs["usable"])):
        for cause, count in zip(Cause, np.bincount(pairs["cause"][rows]).tolist(), strict=False):
            if count and cause != Cause.NONE:
                yield say(key, cause=say(f"cause.{cause.name.lower()}"), count=count)
    if zeros := int(np.isin(pairs["cause"], [Cause.ZERO_FORECAST, Cause.ZERO_MEASUREMENT]).sum()):
        yield warn("run.zeros", gauge=gauge, count=zeros)
    if not used:
        yield warn("run.no_pairs_at_gauge", gauge=gauge)
