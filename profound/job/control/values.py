"""Typed values of a section's entries. A faulty or missing value is reported, and gives None or an empty value."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from profound import limits
from profound.job.control import syntax
from profound.job.control.entries import Document, Entry, Section
from profound.job.control.keywords import CHOICES, KEYWORDS, block_spelt, index, spelt, words
from profound.messages import Message, Place, say
from profound.spelling import plain


@dataclass
class Values:
    """The reader of one section. `broken` holds the keys whose fault is already reported."""

    document: Document
    section: Section
    broken: set[str] = field(default_factory=set)

    def __contains__(self, key: str) -> bool:
        return key in self.section

    def is_left_out(self, key: str) -> bool:
        """Tells whether the file gives an entry nowhere.

        An entry on an indented line was probably meant, so no default stands in for it.
        """
        return key not in self and all(entry.key != key for entry in self.document.indented)

    def places(self, *keys: str) -> list[Place]:
        """Gives the lines of those of the entries that are there."""
        return [self.section[key].place for key in keys if key in self.section]

    def keyword(self, key: str) -> str:
        """Gives a keyword as the file spells it, or else its usual spelling."""
        return self.section[key].keyword if key in self else spelt(key, self.document.language)

    def fault(self, key: str, message: Message, *others: Place) -> None:
        """Reports a fault of an entry, and marks it as broken."""
        self.broken.add(key)
        self.document.fault(message, *self.places(key), *others)

    def _entry(self, key: str) -> Entry | None:
        entry = self.section.get(key)
        if entry is None:
            self._missing(key)
        elif not entry.value.strip("; \t"):
            self.fault(key, say("control.empty", keyword=entry.keyword))
            return None
        return entry

    def _missing(self, key: str) -> None:
        document, block, keyword = self.document, KEYWORDS[key].block, self.keyword(key)
        self.broken.add(key)
        in_group = self.section is not document.single
        anchor = next(iter(self.section.values())).place if in_group else document.headings.get(block)
        if anchor is None:
            return  # the whole block is reported as missing
        indented = [e.place for e in document.indented if e.key == key and e.place.line > anchor.line]
        if indented:
            document.fault(say("control.indented", keyword=keyword), indented[0])
        else:
            name = block_spelt(block, document.language)
            document.fault(say("control.missing", keyword=keyword, block=name), anchor)

    def _tokens(self, key: str, rule: str, expected: Message) -> list[str] | None:
        entry = self._entry(key)
        tokens = syntax.tokens(rule, entry.value) if entry else None
        if entry and tokens is None:
            self._unfit(key, expected)
        return tokens

    def _unfit(self, key: str, expected: Message) -> None:
        entry = self.section[key]
        self.fault(key, say("control.value", keyword=entry.keyword, value=entry.value, expected=expected))

    def text(self, key: str) -> str:
        """Reads a required text, without any quotes around it."""
        entry = self._entry(key)
        return re.sub(r'^"(.*)"$', r"\1", entry.value) if entry else ""

    def optional_text(self, key: str) -> str:
        """Reads a text that may be absent or empty."""
        return self.text(key) if key in self and self.section[key].value else ""

    def choice(self, key: str, kind: str, default: str | None = None) -> Any:
        """Reads a key of `CHOICES[kind]`. With no default, the entry is required."""
        if key not in self and default is not None:
            return default
        language = self.document.language
        expected = say("control.one_of", choices=[words(s, language)[0] for s in CHOICES[kind].values()])
        tokens = self._tokens(key, "word", expected)
        found = index(CHOICES[kind], language).get(plain(tokens[0])) if tokens else None
        if tokens and found is None:
            self._unfit(key, expected)
        return found

    def switch(self, key: str, *, required: bool = False) -> bool:
        """Reads yes or no. Unless `required`, an absent entry means no."""
        return bool(self.choice(key, "switch", None if required else "no") == "yes")

    def numbers(self, key: str, count: int | None = None) -> tuple[float, ...]:
        """Reads a list of numbers.

        Commas separate, unless only decimal commas give the `count` that is due.
        """
        tokens = self._tokens(key, "numbers", say("control.a_number"))
        if tokens is None:
            return ()
        other = syntax.tokens("decimal_comma_numbers", self.section[key].value)
        if other and len(other) != len(tokens):
            if len(other) == count:
                tokens = other
            elif len(tokens) != count or not _separating_is_plausible(key, tokens):
                message = say(
                    "control.comma", keyword=self.keyword(key), listed=tokens, decimal=" ".join(other)
                )
                self.fault(key, message)
                return ()
        return self._finite(key, tokens)

    def _finite(self, key: str, tokens: list[str]) -> tuple[float, ...]:
        numbers = tuple(float(token.lower().replace("d", "e").replace(",", ".")) for token in tokens)
        if all(math.isfinite(number) and abs(number) <= limits.LARGEST_VALUE for number in numbers):
            return numbers
        self._unfit(key, say("control.a_smaller_number", limit=limits.LARGEST_VALUE))
        return ()

    def number(self, key: str) -> float | None:
        """Reads a single number."""
        numbers = self.numbers(key, 1)
        if len(numbers) > 1:
            self._unfit(key, say("control.one_number"))
            return None
        return numbers[0] if numbers else None

    def integer(self, key: str, low: int, high: int = 999_999) -> int | None:
        """Reads a whole number from `low` to `high`."""
        number = self.number(key)
        if number is not None and not (number.is_integer() and low <= number <= high):
            self._unfit(key, say("control.an_integer", low=low, high=high))
            return None
        return None if number is None else int(number)

    def counted(self, key: str, count: int | None, count_entry: Entry | None) -> tuple[float, ...]:
        """Reads a list that must be as long as another entry says."""
        numbers = self.numbers(key, count)
        if numbers:
            self.check_count(key, len(numbers), count, count_entry)
        return numbers

    def counted_integers(self, key: str, count: int | None, count_entry: Entry | None) -> tuple[int, ...]:
        """Reads a list of whole numbers that must be as long as another entry says."""
        numbers = self.counted(key, count, count_entry)
        if not all(number.is_integer() for number in numbers):
            self._unfit(key, say("control.integers"))
        return tuple(int(number) for number in numbers)

    def check_count(self, key: str, found: int, count: int | None, count_entry: Entry | None) -> None:
        """Reports a list that is not as long as another entry says."""
        if count_entry and count is not None and found != count:
            place = self.section[key].place
            message = say(
                "control.count", keyword=count_entry.keyword, count=count, line=place.line, found=found
            )
            self.document.fault(message, count_entry.place, place)

    def ranges(self, key: str) -> list[tuple[float, float]]:
        """Reads ranges of leads, each as its first and last hour."""
        tokens = self._tokens(key, "ranges", say("control.a_range"))
        numbers = self._finite(key, tokens or [])
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    def date(self, key: str) -> datetime | None:
        """Reads a day and an hour."""
        tokens = self._tokens(key, "date", say("control.a_date"))
        if tokens is None:
            return None
        day, month, year, hour = map(int, tokens)
        try:
            if len(tokens[2]) == 4:
                return datetime(year, month, day, hour)
            self._unfit(key, say("control.a_date"))
        except ValueError:
            self.fault(key, say("control.no_such_date", date=self.section[key].value))
        return None


def _separating_is_plausible(key: str, tokens: list[str]) -> bool:
    """`40,5` for two thresholds would fall, so its comma may as well be a decimal one."""
    numbers = [float(token) for token in tokens]
    return key not in ("thresholds", "leads") or numbers == sorted(numbers)
