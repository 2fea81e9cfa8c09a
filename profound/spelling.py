"""Comparing words as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@lru_cache(maxsize=65536)
def loose(name: str) -> str:
    """Gives a name without its letter case, outer blanks and Unicode form."""
    return unicodedata.normalize("NFC", name.strip()).casefold()


def plain(word: str) -> str:
    """Gives a keyword reduced to its letters and digits, with umlauts spelt out and accents dropped."""
    letters = unicodedata.normalize("NFD", loose(word).translate(_UMLAUTS))
    return "".join(letter for letter in letters if letter.isalnum())


def closest(word: str, candidates: Iterable[str], count: int = 1) -> list[str]:
    """Gives the candidates that are most like a word, best first."""
    by_plain = {plain(candidate): candidate for candidate in candidates}
    return [by_plain[match] for match in difflib.get_close_matches(plain(word)[:100], by_plain, count, 0.0)]


def as_in_file_name(name: str) -> str:
    """Reduces a name to how a file name may spell it, perhaps with no umlauts and with other marks between
    the words.
    """
    return " ".join(map(plain, re.split(r"[\W_]+", loose(name))))


def has_word(text: str, word: str) -> bool:
    """Tells whether a text holds a whole word, in any loose spelling."""
    return bool(word.strip() and re.search(rf"(?<![^\W_]){re.escape(loose(word))}(?![^\W_])", loose(text)))
