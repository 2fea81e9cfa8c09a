"""A table of samples of errors, by lead and case. Most are short, so many are worked on in one step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, ratio, run_starts, starts_of

VALUES_PER_BUNDLE = 16_000  # with what is worked out from them, they fit a processor's cache


@dataclass(frozen=True)
class Bundle:
    """Some samples, one after the other in `values`. `cells` are their rows and columns in the table."""

    cells: tuple[IntArray, ...]
    sizes: IntArray
    values: FloatArray

    @cached_property
    def starts(self) -> IntArray:
        """Gives where each sample starts in `values`."""
        return starts_of(self.sizes)

    def for_each_value(self, table: AnyArray) -> AnyArray:
        """Gives each value its sample's entry in the table."""
        return table[self.cells].repeat(self.sizes)

    def sums(self, terms: FloatArray) -> FloatArray:
        """Adds up a term for each value, sample by sample."""
        return np.add.reduceat(terms, self.starts)


@dataclass(frozen=True)
class Samples:
    """Samples of errors, by lead and case.

    `ranked` has the `cases` samples of the first lead, then those of the next. Each is in rising order.

    What is worked out from them is a table too, with a row per lead and a column per case.
    """

    ranked: Sequence[FloatArray]
    cases: int = 1

    @cached_property
    def sizes(self) -> IntArray:
        """Gives the size of each sample."""
        return np.array([len(sample) for sample in self.ranked], np.int64).reshape(-1, self.cases)

    def means(self) -> FloatArray:
        """Gives the mean of each sample, and NaN for an empty one."""
        sums = np.array([np.add.reduce(sample) for sample in self.ranked]).reshape(self.sizes.shape)
        return ratio(sums, self.sizes)

    def bundles(self, wanted: BoolArray) -> Iterator[Bundle]:
        """Gives the `wanted` samples, of which none may be empty."""
        numbers = np.flatnonzero(wanted)
        firsts = run_starts(starts_of(self.sizes[wanted]) // VALUES_PER_BUNDLE)
        for own in np.split(numbers, firsts)[1:]:
            cells = np.divmod(own, self.cases)
            yield Bundle(cells, self.sizes[cells], np.concatenate([self.ranked[n] for n in own.tolist()]))
