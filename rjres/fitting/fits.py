"""One model's fits of one segment. None is made twice, and none that an earlier run stored.

An adjustment's effect and the movement each need the mean payments under other data or settings,
and these are often a fit that has been made already: a new selection changes nothing in the fit.
"""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.fitting.auto_horizon import with_periods
from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.sampling import Mapper, ModelSampler, PooledChains, serial
from rjres.fitting.stored import StoredFit, essentials, name_of, packed_draws
from rjres.fitting.task import FitTask, Shelf
from rjres.models.common.causes import Projections
from rjres.models.common.cells import CellTotals
from rjres.results.outcome import FitSource


class Fits:
    """Its methods raise NotApplicableError, and give arrays that the caller may change."""

    def __init__(self, mapper: Mapper = serial, shelf: Shelf | None = None) -> None:
        """With no `shelf`, nothing is reused and no file is made."""
        self._mapper, self._shelf = mapper, shelf
        self._known: dict[str, StoredFit] = {}
        self._last_shared: dict[str, Floats] = {}
        self.files: dict[str, bytes] = {}
        """Of the fits that were asked for, by file name."""
        self.sources: dict[str, FitSource] = {}
        """By the name of each of those fits."""

    def draws(self, task: FitTask, parameters: bool = False) -> Fitted:
        """The fit with all its draws, and for certain with its `parameters` only if asked."""
        name, task = self._name(task), essentials(task)
        packed = self._shelf and self._shelf.files.get(f"{name}.npz")
        fit = None
        if stored := self._stored(name):
            if packed and not task.vectors and (fit := stored.with_draws(task, packed, parameters)):
                self.files[f"{name}.npz"] = packed
                return fit
            fit = self._redrawn(task, stored)
        fit = fit or self._made(name, task)
        if self._shelf and (packed := packed_draws(fit, parameters)):
            self.files[f"{name}.npz"] = packed
        return fit

    def means(self, task: FitTask) -> tuple[CellTotals, Floats]:
        """The fit's mean cells as a single draw, and `Chain.fitted`."""
        name = self._name(task)
        if not self._stored(name):
            self._made(name, replace(essentials(task), vectors=False))
        stored = self._known[name]
        return stored.mean_draw(task), np.array(stored.fitted)

    def projections(self, task: FitTask) -> Projections:
        """`Fitted.projections`, of a fit whose draws or means have been asked for."""
        return self._known[self._name(task)].projections

    def share_by_period(self, task: FitTask, shares: Floats) -> Floats:
        """Draws × payment periods: a share of each origin, in the very draws that `draws` gave.

        No draw's cells are kept, so they are simulated again and added up with these weights. The
        last result is kept, as a cover asks for it again, and so it may not be changed.
        """
        own = task.tally.origin_weights
        tally = replace(task.tally, origin_weights=shares if own is None else own * shares)
        weighted = replace(essentials(task), tally=tally, vectors=False)
        if (name := self._name(weighted)) not in self._last_shared:
            self._last_shared.clear()
            cells = self._final_chains(weighted, self._known[self._name(task)]).pooled.cells
            assert cells is not None
            cells.by_period.flags.writeable = False
            self._last_shared[name] = cells.by_period
        return self._last_shared[name]

    def _name(self, task: FitTask) -> str:
        return name_of(task, self._shelf.maker if self._shelf else "")

    def _stored(self, name: str) -> StoredFit | None:
        if name not in self._known and self._shelf:
            content = self._shelf.files.get(f"{name}.json", b"")
            if stored := StoredFit.from_json(name, content):
                self._known[name], self.sources[name] = stored, "reused"
                self.files[f"{name}.json"] = content
        return self._known.get(name)

    def _made(self, name: str, task: FitTask) -> Fitted:
        fit = fit_model(task, self._mapper)
        self._known[name], self.sources[name] = StoredFit.of(name, fit), "made"
        if self._shelf:
            self.files[f"{name}.json"] = self._known[name].as_json()
        return fit

    def _redrawn(self, task: FitTask, stored: StoredFit) -> Fitted | None:
        """None if the draws are not those that the fit had, as on a worker of another kind."""
        fit = Fitted(stored.result, self._final_chains(task, stored))
        if not np.array_equal(fit.cells.cell_sums, stored.cell_sums):
            return None
        if self.sources[stored.name] == "reused":
            self.sources[stored.name] = "redrawn"
        return fit

    def _final_chains(self, task: FitTask, stored: StoredFit) -> PooledChains:
        if task.run.settings.tail.is_auto:
            task = with_periods(task, stored.result.extra_periods)
        return ModelSampler(task, self._mapper).cells(dict(stored.weights), stored.size[1])
