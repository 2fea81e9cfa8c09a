"""A gauge's forecasts or its measurements on their way in: converted and counted as their rows are taken."""

from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import IntArray
from profound.io.formats.batches import Batch, BatchSource
from profound.io.ingest.accounts import Account
from profound.io.ingest.converting import Rescaling
from profound.job.plan import GaugePlan

_SMALLEST_VALUE = 1e-40  # below this, quotients would overflow


@dataclass(frozen=True)
class IncomingSeries:
    """A gauge's forecasts or its measurements, as they were read."""

    source: BatchSource
    conversion: Rescaling
    account: Account

    def take(self, index: IntArray, plan: GaugePlan) -> Batch:
        """Gives these pieces, converted and without the marks for missing values. They enter the account."""
        batch = self.source.take(index)
        self.account.read += len(batch.value)
        self.account.set_aside("missing", np.count_nonzero(np.isnan(batch.value)))
        if plan.missing_values:
            is_mark = np.isin(batch.value, plan.missing_values)
            self.account.set_aside("marked", np.count_nonzero(is_mark))
            batch = replace(batch, value=np.where(is_mark, np.nan, batch.value))
        batch = self.conversion.of(batch)
        if batch.value.min(initial=1) >= _SMALLEST_VALUE:
            return batch
        is_tiny = np.abs(batch.value) < _SMALLEST_VALUE
        return replace(batch, value=np.where(is_tiny, 0.0, batch.value)) if is_tiny.any() else batch

    @property
    def states_no_zone(self) -> bool:
        """Tells whether a series states no zone, so that its times may be those of a wall clock."""
        return any(label.zone is None and not label.is_counted for label in self.source.labels)
