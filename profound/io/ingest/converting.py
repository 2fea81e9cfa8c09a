"""Brings a gauge's series onto one clock and into one unit."""

from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise
from profound.io.formats.batches import Batch, BatchSource
from profound.messages import Message, UserError, notes, say
from profound.methods.pairs.series import Reference
from profound.text.times import NO_TIME, zone_text
from profound.text.units import factor


@dataclass(frozen=True)
class Rescaling:
    """A conversion: for each label, the factor of its values and the seconds to add to its times."""

    scale: FloatArray
    shift: IntArray

    def of(self, batch: Batch) -> Batch:
        """Gives the batch with its values and times converted."""
        time, value, pieces = batch.time, batch.value, batch.pieces
        scale, shift = self.scale[pieces["label"]], self.shift[pieces["label"]]
        if (scale != 1).any():
            scale = np.repeat(scale, pieces["length"])
            value = np.where(scale == 1, value, denoise(value * scale))
        if shift.any():
            time, pieces = time + np.repeat(shift, pieces["length"]), pieces.copy()
            pieces["issue"] += (pieces["issue"] != NO_TIME) * shift
        return replace(batch, pieces=pieces, time=time, value=value)


def filled_labels(source: BatchSource) -> list[int]:
    """Gives the numbers of the labels that have rows."""
    found: list[int] = np.unique(source.pieces["label"][source.pieces["length"] > 0]).tolist()
    return found


def unit_factor(source: str, target: str, gauge: str, what: Message) -> float:
    """Gives the factor from one unit to another. Units that cannot be converted are refused."""
    scale = factor(source, target)
    if scale is None:
        raise UserError(say("series.units", gauge=gauge, what=what, source=source, target=target))
    return scale


def conversion_to(to: Reference, source: BatchSource, gauge: str, what: Message) -> Rescaling:
    """Works out how to bring series to a unit and a clock, and notes each change.

    `what` names the series in messages.
    """
    found = Rescaling(np.ones(len(source.labels)), np.zeros(len(source.labels), np.int64))
    for index in filled_labels(source):
        label = source.labels[index]
        if (scale := unit_factor(label.unit, to.unit, gauge, what)) != 1:
            found.scale[index] = scale
            notes.add(say("series.converted", gauge=gauge, what=what, source=label.unit, target=to.unit))
        if label.zone is not None and to.zone is not None and label.zone != to.zone:
            found.shift[index] = to.zone - label.zone
            zones = {"source": zone_text(label.zone), "target": zone_text(to.zone)}
            notes.add(say("series.converted", gauge=gauge, what=what, **zones))
    return found


def converted(batch: Batch, to: Reference, gauge: str, what: Message) -> Batch:
    """Gives a batch in the unit and on the clock of a reference."""
    return conversion_to(to, batch, gauge, what).of(batch)
