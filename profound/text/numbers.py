"""Reads and writes whole columns of values."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from profound import limits
from profound.arrays import BoolArray, FloatArray, IntArray
from profound.messages import Place, UserError
from profound.text.arrow import matching, parts, pc, slices, spans, to_arrow, to_floats, to_numpy
from profound.text.files import refusal
from profound.text.thousands import GROUPED, MARKS, FileEvidence, doubtful_marks, evidence_of

PlaceOf = Callable[[int], Place]

MISSING_NUMBERS = (-777.0, -999.0, -9999.0)
_EXCEL_ERRORS = (
    "#nv #n/a #wert! #value! #valeur! #div/0! #bezug! #ref! #name? #nom? #zahl! #num! #nombre! #null! #nul!"
    " #überlauf! #spill! #kalk! #calc!"
)
_GAP_WORDS = (
    "- -- --- – — na n/a n.a. nan null none xxx,xxx xxx.xxx lücke luecke k.a. k.a ka n.v. fehlt fehlwert"
    " ausfall missing gap lacune manquant n.d. nd n/d"
)
MISSING_MARKS = {"", "k. a.", "keine daten", "kein wert", "no data", *f"{_EXCEL_ERRORS} {_GAP_WORDS}".split()}
NUMBER = r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?"
_GROUPED = re.compile("|".join(GROUPED.values()))
_ENDS_NUMBER = np.isin(np.arange(256), list(b"0123456789.,"))
_SHOWS_MARK = re.compile(rb"-?(?:[0-9]+[.,](?:[0-9]{1,2}|[0-9]{4,})|(?:0|[0-9]{4,})[.,][0-9]{3})")
_SWAPPED_MARKS = bytes.maketrans(b".,", b",.")
_EARLY = 200
_NINES = [10.0**digits - 1 for digits in range(8, 16)]
_LEAST_FILL_VALUE = 9.99e19  # 1e20 of climate models, 9.97e36 of NetCDF, 3.4e38 of float32


def is_number(text: str) -> bool:
    """Tells whether a text is a number with no thousands mark."""
    return re.fullmatch(NUMBER, text) is not None


def number_in(text: str) -> float | None:
    """Gives the number that a text spells, with a decimal point or comma or as `NaN`. Otherwise None."""
    return float(text.replace(",", ".")) if is_number(text) or text.lower() == "nan" else None


def is_value(text: str) -> bool:
    """Tells whether a text is a number in any spelling, or a missing mark."""
    return is_number(text) or text.lower() in MISSING_MARKS or _GROUPED.fullmatch(text) is not None


def is_fill_value(values: FloatArray) -> BoolArray:
    """Tells which values are so large that they can only mean "missing".

    These have eight nines or more, or are 1e20 or larger.
    """
    size = np.abs(values)
    found: BoolArray = np.isin(np.floor(size), _NINES) | ((size >= _LEAST_FILL_VALUE) & (size < np.inf))
    return found


def parse_numbers(
    cells: pa.Array, place_of: PlaceOf, separator: str = "", whole_file: FileEvidence | None = None
) -> FloatArray:
    """Reads the cells as numbers, NaN where empty or marked as missing. Any other cell is refused.

    `whole_file` is asked where the cells themselves do not show what `1.010` means. Without it no thousands
    mark is read: in fixed columns or in result files, one is a sign of damage.
    """
    values = np.full(len(cells), np.nan)
    if not len(cells):
        return values
    texts = pc.ascii_trim(cells, characters=f' \t\n"{separator}')
    data, offsets = parts(texts)
    last_byte = np.frombuffer(data or b" ", np.uint8)[offsets[1:] - 1]
    numeric = _ENDS_NUMBER[last_byte] & (offsets[1:] > offsets[:-1])
    if (last_byte == ord(".")).any():
        numeric &= ~matching(texts, r"\pL.*")  # k.A.
    if numeric.all():
        values[:] = _cast(texts, place_of, separator, whole_file)
    else:
        words = pc.unique(texts.filter(to_arrow(~numeric))).to_pylist()
        if any(word.lower() not in MISSING_MARKS for word in words):
            raise _first_bad(texts, place_of, whole_file)
        index = np.flatnonzero(numeric)
        numbers = texts.take(to_arrow(index))
        values[index] = _cast(numbers, lambda i: place_of(int(index[i])), separator, whole_file)
    return values


def to_numbers(
    cells: pa.Array,
    place_of: PlaceOf,
    separator: str = "",
    missing: FloatArray | float = np.nan,
    whole_file: FileEvidence | None = None,
) -> FloatArray:
    """Reads the cells as discharges or levels, for which some numbers mean "missing" too."""
    return without_marks(parse_numbers(cells, place_of, separator, whole_file), place_of, missing)


def plain_numbers(
    data: bytes, starts: IntArray, stops: IntArray, is_decimal: Callable[[str], bool] = lambda _mark: False
) -> FloatArray | None:
    """Reads the usual column of numbers the short way.

    That is rising spans with nothing but a number, and with one mark, which is the decimal mark. Either
    a number shows that, or `is_decimal` says so. Gives None for any other, which `parse_numbers` must look at.
    """

    def texts(index: IntArray | slice) -> list[bytes]:
        return [data[a:b] for a, b in zip(starts[index].tolist(), stops[index].tolist(), strict=True)]

    early = texts(slice(_EARLY))
    mark = next((mark for mark in MARKS if mark.encode() in b"".join(early)), "")
    if not mark or (values := _bare_numbers(data, starts, stops, mark)) is None:
        return None
    if any(map(_SHOWS_MARK.fullmatch, early)):
        return values
    telling = texts(np.flatnonzero((values < 1) | (values >= 1000))[:_EARLY])
    return values if any(map(_SHOWS_MARK.fullmatch, telling)) or is_decimal(mark) else None


def _bare_numbers(data: bytes, starts: IntArray, stops: IntArray, mark: str) -> FloatArray | None:
    if (stops <= starts).any() or (starts[1:] < stops[:-1]).any():
        return None
    text = np.frombuffer(data, np.uint8)
    if text.take(starts).min() < ord("-") or not _ENDS_NUMBER.take(text.take(stops - 1)).all():
        return None  # padding, quotes or words: Arrow would word an error for each
    cells = spans(data, starts, stops)
    try:
        if mark == ".":
            return to_numpy(cells.cast(pa.float64()), np.float64)[::2].copy()
        own, offsets = parts(cells.drop_null())
        return to_numpy(slices(own.translate(_SWAPPED_MARKS), offsets).cast(pa.float64()), np.float64).copy()
    except pa.ArrowInvalid:
        return None


def without_marks(values: FloatArray, place_of: PlaceOf, missing: FloatArray | float) -> FloatArray:
    """Turns numbers that mean "missing" into NaN, in place. One that is too large and no mark is refused."""
    for mark in (*MISSING_NUMBERS, missing):
        values[values == mark] = np.nan
    if len(large := np.flatnonzero(np.abs(values) >= _NINES[0])):
        values[large[is_fill_value(values[large])]] = np.nan
        if len(huge := large[np.abs(values[large]) > limits.LARGEST_VALUE]):
            raise refusal(
                place_of(int(huge[0])), "input.huge", found=f"{values[huge[0]]:g}", limit=limits.LARGEST_VALUE
            )
    return values


def _cast(texts: pa.Array, place_of: PlaceOf, separator: str, whole_file: FileEvidence | None) -> FloatArray:
    try:
        values = to_floats(texts)
        if _is_plain(texts):
            return values
    except pa.ArrowInvalid:
        try:
            values = to_floats(_ungrouped(texts) if whole_file else texts)
        except pa.ArrowInvalid:
            raise _first_bad(texts, place_of, whole_file) from None
    evidence = evidence_of(texts)
    marks = sorted(evidence.doubtful)
    if whole_file and marks and not evidence.is_plain:
        evidence |= whole_file()
    for mark in marks:
        if (meaning := evidence.meaning(mark, separator)) == "decimals":
            continue
        doubtful = doubtful_marks(texts) == ord(mark)
        if meaning == "unknown":
            first = int(doubtful.argmax())
            raise refusal(place_of(first), "input.thousands", found=texts[first].as_py())
        values = np.where(doubtful, np.rint(values * 1000), values)
    return values


def _is_plain(texts: pa.Array) -> bool:
    """Quickly tests for usual numbers: one mark at most, which the first ones show to be the decimal mark."""
    data = parts(texts)[0]
    marks = [mark for mark in MARKS if mark.encode() in data]
    return not marks or (len(marks) == 1 and evidence_of(texts[:_EARLY]).is_plain)


def _ungrouped(texts: pa.Array) -> pa.Array:
    for mark, spelling in GROUPED.items():
        if (grouped := matching(texts, spelling)).any():
            bare = pc.replace_substring_regex(texts, r"\." if mark == "." else mark, "")
            texts = pc.if_else(to_arrow(grouped), bare, texts)
    return texts


def _first_bad(texts: pa.Array, place_of: PlaceOf, whole_file: FileEvidence | None) -> UserError:
    index, text = next(
        (index, text)
        for index, text in enumerate(texts.to_pylist())
        if not is_value(text) or (not whole_file and _GROUPED.fullmatch(text))
    )
    return refusal(place_of(index), "input.number", found=text)


def number_texts(values: FloatArray, missing: str) -> list[str]:
    """Spells each value in the fewest digits that read back exactly."""
    texts = np.array(to_arrow(values + 0.0).cast(pa.string()).to_pylist(), dtype=object)
    texts[np.isnan(values)] = missing
    return list(texts)
