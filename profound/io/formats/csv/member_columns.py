"""Finds the columns of a table that each hold one member of an ensemble."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from profound.io.formats.csv.words import heading_of

_MEMBER = re.compile(
    r"(?i)(?:(.*?)[ _.-]+|([QWH]))??"
    r"((?:ens(?:emble)?[ _.-]?)?(?:member|membre|mitglied|mem|mbr)|reali[sz]ation|ens(?:emble)?|eps|pf|m|e)"
    r"[ _.#-]?([0-9]{1,4})"
)


class MemberColumn(NamedTuple):
    """What a heading such as `Q_m01` says: the `stem` Q, which may be empty, and the `member` 1."""

    stem: str
    member: str


def member_columns(headings: Mapping[int, str], *, could_be_gauges: bool) -> dict[int, MemberColumn]:
    """Gives the columns that are numbered as members, by their place. One alone is no ensemble.

    Where the headings could be gauges, a letter and a number such as `M1` are not enough.
    """
    found, kinds = {}, {}
    for number, heading in headings.items():
        match = _MEMBER.fullmatch(heading_of(heading).name)
        if match and not (could_be_gauges and (match[1] or len(match[3]) < 3)):
            found[number] = MemberColumn(match[1] or match[2] or "", str(int(match[4])))
            kinds[number] = found[number].stem, match[3].lower()
    if len(set(found.values())) < len(found):  # such as m1 and e1, which must not become one series
        return {}
    sizes = Counter(kinds.values())
    return {number: column for number, column in found.items() if sizes[kinds[number]] > 1}
