"""The fits of one segment, with none run twice for the sake of its means.

An adjustment's effect and the movement each need the mean payments under other data or settings,
and these are often a fit that has been run already: a new selection changes nothing in the fit.
"""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.arrays import Floats
from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.sampling import Mapper
from rjres.fitting.task import FitTask
from rjres.models.common.cells import CellTotals, mean_draw
from rjres.models.registry import MODELS


class SegmentFits:
    """Both methods raise NotApplicableError, and give payments that the caller may change."""

    def __init__(self, mapper: Mapper) -> None:
        self._mapper = mapper
        self._known: list[tuple[FitTask, CellTotals, Floats]] = []

    def draws(self, task: FitTask) -> tuple[Fitted, Payments]:
        """The fit with all its draws."""
        fitted = fit_model(task, self._mapper)
        pooled = fitted.sample.pooled
        assert pooled.cells is not None
        self._known.append((task, mean_draw(pooled.cells), pooled.fitted))
        return fitted, Payments(pooled.cells, pooled.fitted, task.tally.retained is not None)

    def means(self, task: FitTask) -> Payments:
        """The fit's gross payments, as one draw that is the mean of them all."""
        found = next((each for each in self._known if same_means(each[0], task)), None)
        if found is None:
            self.draws(_for_means(task))
        _, cells, fitted = found or self._known[-1]
        return Payments(mean_draw(cells), fitted)


def same_means(first: FitTask, second: FitTask) -> bool:
    """Whether the two are one fit, as far as its mean gross payments go."""
    return _same(_for_means(first), _for_means(second))


def _for_means(task: FitTask) -> FitTask:
    """Without what changes no draw: further sums and dumps, and data that go unread."""
    data = MODELS[task.run.name].own_data(task.data)
    return replace(task, data=data, vectors=False, tally=replace(task.tally, retained=None))


def _same(first: Any, second: Any) -> bool:
    """Equality by value, through records that hold arrays."""
    if first is second or type(first) is not type(second):
        return first is second
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second, equal_nan=True)
    if is_dataclass(first):
        return all(_same(getattr(first, f.name), getattr(second, f.name)) for f in fields(first))
    return bool(first == second)
