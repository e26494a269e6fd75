"""Adds up a count over all regions, within each trajectory."""

import threading

import numpy as np

from bayestfr_bridge.values import Floats
from subtfr.births.draws import keep_counted_present
from subtfr.measures.table import BIRTHS, Measure, Whole
from subtfr.observed.country_table import Coverage
from subtfr.observed.regions import Region
from subtfr.results.age_pattern import Compact
from subtfr.results.data import ResultData

ALL_REGIONS = Region(0, "All regions")
# A sum of floats depends on their order, and so on the threads. A sum of integers does not. So
# people are counted in tiny whole parts.
_PARTS_OF_A_PERSON = 2.0**24


def has_total(measure: Measure, data: ResultData) -> bool:
    """Whether the regions' sum means anything. Groups may overlap, and so may a table's regions."""
    if measure.whole is not Whole.SUM_OF_REGIONS or data.group_sums:
        return False
    return data.women is not None and data.women.coverage != Coverage.OVERLAPPING


class RunningTotal:
    """Each region is added once, from any thread and in any order."""

    def __init__(self, measure: Measure, data: ResultData) -> None:
        self._measure = measure
        self._data = data
        self._times = measure.times(data)
        self._parts = np.zeros((len(self._times), data.trajectories.shape[2]), np.int64)
        self._lock = threading.Lock()

    def add(self, draws: Compact) -> None:
        """`draws` has the shape (time, trajectory)."""
        parts = np.rint(draws * _PARTS_OF_A_PERSON).astype(np.int64)
        with self._lock:
            self._parts += parts

    def draws(self) -> Floats:
        """Return the total, with the shape (time, trajectory).

        The present has the total of births that the table states. That may include some births
        whose region is not known.
        """
        total = self._parts / _PARTS_OF_A_PERSON
        women = self._data.women
        if self._measure is BIRTHS and women and women.counted_total is not None:
            keep_counted_present(total, women.counted_total, self._times)
        return total
