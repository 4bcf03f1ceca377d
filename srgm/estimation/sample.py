"""Records as arrays, with a leading axis so that one pass can fit many."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srgm.data.records import Array, Counts, Record
from srgm.models.incomplete_gamma import log_density


class Focus(NamedTuple):
    """Where the faults are: their median time, and their mean distance from it."""

    centre: float
    spread: float

    @property
    def reach(self) -> float:
        """The time by which most have been found."""
        return self.centre + 3 * self.spread

    @property
    def zoom(self) -> float:
        """How many times a close-up magnifies the rounding error of a time."""
        return self.centre / self.spread if self.spread else 0


@dataclass(frozen=True, eq=False)
class Sample:
    """One or more records of the same kind that end at the same time.

    For counts, `times` has one row for all, and `weights` are the faults in each interval. For failure
    times, each record has a row, padded with `end`; `weights` are 1 for a failure and 0 for padding.
    """

    kind: str
    times: Array
    weights: Array
    end: float

    @staticmethod
    def of(data: Record) -> "Sample":
        weights = data.counts if isinstance(data, Counts) else np.ones(data.n_faults)
        return Sample(data.kind, data.times[None], weights[None], data.end)

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def found(self) -> Array:
        """The number of faults in each record."""
        return self.weights.sum(axis=1)

    @cached_property
    def cumulative(self) -> Array:
        return self.weights.cumsum(axis=1)

    @cached_property
    def large(self) -> bool:
        """Whether the counts are so high that a sum of their log-probabilities would lose its last digits."""
        return self.kind == "counts" and bool(self.found.max() > max(2e4, 10 * self.weights.shape[1]))

    @cached_property
    def busy(self) -> tuple[Array, np.ndarray, Array]:
        """For counts: the times that bound an interval with faults, the end, and which gaps they are.

        Returns those times, the index of the gap between them for each such interval, and its weights. In a
        `large` sample, a gap without faults counts as such an interval too.
        """
        used = self.weights.max(axis=0) > 0
        needed = used.copy()
        needed[:-1] |= used[1:]
        needed[-1] = True
        used = needed if self.large else used
        return self.times[0, needed], np.flatnonzero(used[needed]), self.weights[:, used]

    @cached_property
    def fine(self) -> np.ndarray:
        """For counts: which intervals with faults are a mere instant, beside their time or the record."""
        times, used, _ = self.busy
        return np.flatnonzero(
            np.diff(times, prepend=0)[used] < np.maximum(9e-6 * times[used], 1e-6 * self.end)
        )

    @cached_property
    def focus(self) -> Focus:
        """Where the first record's faults are. Counted faults are put as near the median as they can be."""
        times, weights, found = self.times[0], self.weights[0], self.found[0]
        middle = int(self.cumulative[0].searchsorted(found / 2))
        distances = np.abs(times - times[middle])
        if self.kind == "times":
            return Focus(float(times[middle]), float(distances @ weights / found))
        # A wide interval says little, so go to whichever of its ends has faults closer by.
        starts = np.append(0, times[:-1])
        gaps = [
            np.maximum(np.maximum(starts - centre, centre - times), 0) @ weights / found
            + (times - starts)[max(side - 1, 0) : side + 1].min() / 4
            for side, centre in ((middle, starts[middle]), (middle + 1, times[middle]))
        ]
        if middle and gaps[0] < gaps[1]:
            return Focus(float(starts[middle]), float(gaps[0]))
        return Focus(float(times[middle]), float(gaps[1]))

    def constant(self) -> float:
        """For counts: what the first record's log-likelihood has beside its loss."""
        counts = self.weights[0, self.weights[0] > 0]
        if self.large:  # the log-likelihood of a curve that matches every count
            return float((log_density(counts, counts) - np.log(counts)).sum())
        return -sum(math.lgamma(k + 1) for k in counts[counts > 1].tolist())


def pick(array: Array, rows: np.ndarray) -> Array:
    """The `rows` of an array that has one per record, or its only row; with an axis for trial points."""
    return (array if len(array) == 1 else array[rows])[:, None]
