"""The crest file (manual Bild 3.11)."""

from profound.clock import time_text
from profound.io.results.digits import MISSING, fixed
from profound.io.results.headings import row
from profound.methods.scores.crests import Crests
from profound.text.files import encode_lines


def crest_csv(crests: Crests | None) -> bytes:
    """Gives the file of an event's measured crest and of each forecast's crest."""
    heads = row("Datum VZP", "Datum Scheitel", "Wert Scheitel")
    if crests is None:
        return encode_lines([row("Scheitel gem.", int(MISSING), fixed(MISSING, 3)), heads])
    first = row("Scheitel gem.", _hour_text(crests.measured_time), fixed(crests.measured_value, 3))
    found = zip(crests.issues.tolist(), crests.times.tolist(), crests.values.tolist(), strict=True)
    return encode_lines(
        [first, heads, *(row(_hour_text(i), _hour_text(t), fixed(v, 3)) for i, t, v in found)]
    )


def _hour_text(time: int) -> str:
    return time_text(time).removesuffix(":00")
