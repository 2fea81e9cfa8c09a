"""Counts the stations and members of an input as it is read, and refuses one that has too many."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from profound import limits
from profound.io.formats.batches import Label
from profound.job.settings import Format
from profound.messages import Message, Place, UserError, say


@dataclass
class Census:
    """The stations that an input has shown so far, over all its files, and the members of each."""

    form: Format
    _stations: set[str] = field(default_factory=set)
    _members: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def count(self, labels: Iterable[Label], file: Path | None = None) -> None:
        """Counts these series in, and refuses the input once it is over a limit."""
        most = limits.NETCDF_STATIONS if self.form == "NETCDF" else limits.STATIONS
        for label in labels:
            station = "" if label.is_unnamed else label.code or label.name
            self._stations.add(station)
            if len(self._stations) > most:
                raise _refusal(say("input.stations", limit=most), file)
            # In a wide table, a station's members are told apart by their columns alone.
            if member := label.member or dict(label.traits).get("column"):
                self._members[station].add(member)
                if len(self._members[station]) > limits.MEMBERS:
                    raise _refusal(say("input.members", name=label.name, limit=limits.MEMBERS), file)


def _refusal(message: Message, file: Path | None) -> UserError:
    return UserError(message.at(Place(file)) if file else message)
