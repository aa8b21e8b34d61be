"""A fit as files, named by a hash of only what it depends on.

NAME.json holds what the fit found and its mean cells. NAME.npz holds its sums by draw, where they
pack small. Without it they are simulated again from the same streams, by the final chains alone.
"""

import hashlib
import json
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache
from typing import Any
from zipfile import BadZipFile

import numpy as np
from pydantic import TypeAdapter
from zstandard import ZstdError

from rjres.arrays import Floats
from rjres.fitting.fit import Fitted
from rjres.fitting.packing import pack, unpack
from rjres.fitting.sampling import PooledChains
from rjres.fitting.task import FitTask, ModelRun, run_as_json
from rjres.models.common.causes import Projections
from rjres.models.common.cells import BY_DRAW, CellTotals, new_totals
from rjres.models.protocol import Chain
from rjres.models.registry import MODELS
from rjres.results.run import ModelResult

_AMOUNTS_A_SCALAR = 12
"""A fit may take as much room as the chain dump, so about this many amounts a draw for each scalar
there. With more it would be packed in vain."""
_SUMS = (*BY_DRAW, "paths")
_DAMAGE = (ValueError, LookupError, TypeError, EOFError, OSError, BadZipFile, ZstdError)

Rows = list[list[float]]


def essentials(task: FitTask) -> FitTask:
    """The task without what changes no draw.

    That is the data that the model is never given, and the size of a tail factor and its reason.
    """
    tail = task.run.settings.tail
    if tail.factor is not None:
        tail = tail.model_copy(update={"factor": 1.0, "reason": None})
    run = replace(task.run, settings=replace(task.run.settings, tail=tail))
    return replace(task, data=MODELS[run.name].own_data(task.data), run=run)


def name_of(task: FitTask, maker: str = "") -> str:
    """The model's name and a hash. `maker` stands for the code, libraries and processor."""
    content = json.dumps([maker, replace(essentials(task), vectors=False)], default=_plain)
    return f"{task.run.name}-{hashlib.sha256(content.encode()).hexdigest()[:32]}"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, ModelRun):
        return run_as_json(value)
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value)}
    return value.item() if isinstance(value, np.generic) else value.isoformat()


@dataclass(frozen=True)
class StoredFit:
    """All of a fit but its draws."""

    name: str
    result: ModelResult
    weights: list[tuple[str | None, float]]
    """The curves that the final chains were asked for."""
    fitted: Rows
    """`Chain.fitted`."""
    cell_sums: Rows
    """Those of `CellTotals`."""
    projections: Projections = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, fit: Fitted) -> "StoredFit":
        pooled, weights = fit.sample.pooled, list(fit.sample.weights.items())
        means = pooled.fitted.tolist(), fit.cells.cell_sums.tolist()
        return cls(name, fit.result, weights, *means, fit.projections)

    @classmethod
    def from_json(cls, name: str, content: bytes) -> "StoredFit | None":
        """None unless it is whole, and the fit of that name."""
        try:
            stored = _adapter().validate_json(content)
        except ValueError:
            return None
        return stored if stored.name == name and stored.result.diagnostics else None

    def as_json(self) -> bytes:
        return _adapter().dump_json(self)

    @property
    def size(self) -> tuple[int, int]:
        """Its chains, and the draws in each."""
        assert self.result.diagnostics is not None
        return self.result.diagnostics.chains, self.result.diagnostics.draws

    def mean_draw(self, task: FitTask) -> CellTotals:
        """Totals of one draw, which hold only the mean cells."""
        chains, draws = self.size
        totals = new_totals(task.data.triangle, self.result.extra_periods, 1, task.tally)
        return totals._replace(cell_sums=np.array(self.cell_sums) / (chains * draws))

    def with_draws(self, task: FitTask, packed: bytes, parameters: bool) -> Fitted | None:
        """From `packed_draws`. None if they are not its own, or lack wanted `parameters`."""
        try:
            arrays = unpack(packed)
            sums: dict[str, Any] = {name: arrays.pop(name) for name in _SUMS}
            reserve: Floats = arrays.pop("reserve")
            own = np.sum(self.cell_sums, axis=1)
            if np.abs(sums["by_origin"].sum(axis=0) - own).max() > 1e-6 * np.abs(own).max():
                return None
        except _DAMAGE:
            return None
        groups: dict[str, Any] = {"parameters": {}, "vectors": {}}
        for key, values in arrays.items():
            group, _, name = key.partition(".")
            groups[group][name] = values
        if parameters and not groups["parameters"]:
            return None
        cells = self.mean_draw(task)._replace(**sums, cell_sums=np.array(self.cell_sums))
        chain = Chain(reserve=reserve, fitted=np.array(self.fitted), cells=cells, **groups)
        return Fitted(self.result, PooledChains(chain, self.size[0], 0.0, dict(self.weights)))


@cache
def _adapter() -> TypeAdapter[StoredFit]:
    return TypeAdapter(StoredFit)


def packed_draws(fit: Fitted, parameters: bool) -> bytes | None:
    """The sums by draw, and the scalar `parameters` if asked. None if they would not pack small."""
    pooled, model = fit.sample.pooled, MODELS[fit.result.model]
    step = fit.cells.step if model.rounds_cells else fit.result.dispersion
    sums = {name: getattr(fit.cells, name) for name in _SUMS}
    amounts = sum(np.count_nonzero(sums[name]) for name in BY_DRAW)
    if not step or amounts > _AMOUNTS_A_SCALAR * model.scalars * len(pooled.reserve):
        return None
    plain: dict[str, np.ndarray] = {}
    (plain if model.rounds_cells else sums)["reserve"] = pooled.reserve
    if parameters:
        plain |= {f"parameters.{name}": values for name, values in pooled.parameters.items()}
        plain |= {
            f"vectors.{n}": values for n, values in pooled.vectors.items() if values.ndim == 1
        }
    return pack(plain, sums, step)
