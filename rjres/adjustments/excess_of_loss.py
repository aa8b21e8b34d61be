"""Per-claim excess of loss. It acts on each claim's history, which gives the net triangle."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from rjres.adjustments.large_threshold import Threshold
from rjres.adjustments.loss_history import LargeLoss, history_of
from rjres.adjustments.protocol import Treaty
from rjres.adjustments.spec_labels import by_origin
from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.schema import Label, Positive, SpecBlock
from rjres.text import amount, named
from rjres.triangle import Triangle

KEY = "reinsurance.excess_of_loss"
Amounts = Positive | Annotated[dict[Label, Positive], Field(min_length=1)]


class ExcessOfLoss(SpecBlock):
    """A layer of each claim in a claim list."""

    retention: Amounts
    """One figure, or by origin. An origin that is left out has no cover."""
    limit: Amounts | None = None
    """The most that it pays on one claim: one figure, or by origin. By default there is none."""


class Keys(SpecBlock):
    excess_of_loss: ExcessOfLoss | None = None


@dataclass(frozen=True)
class Layers:
    """By origin. The retention is infinite where there is no cover."""

    retentions: Floats
    limits: Floats

    def kept(self, row: int, to_date: Floats) -> Floats:
        """What the insurer bears of one claim's amounts to date: all but the layer."""
        retention = self.retentions[row]
        above = np.maximum(to_date - (retention + self.limits[row]), 0)
        return np.minimum(to_date, retention) + above

    @classmethod
    def throughout(cls, triangle: Triangle, retention: float, limit: float | None) -> "Layers":
        """The same terms for every origin."""
        origins = triangle.shape[0]
        return cls(np.full(origins, retention), np.full(origins, limit or np.inf))

    def rows_by_terms(self) -> dict[tuple[float, float | None], tuple[int, ...]]:
        """The covered origins by their retention and limit, with the latest one's terms last."""
        found: dict[tuple[float, float | None], tuple[int, ...]] = {}
        for row in np.flatnonzero(np.isfinite(self.retentions)).tolist():
            limit = float(self.limits[row])
            terms = float(self.retentions[row]), limit if np.isfinite(limit) else None
            found[terms] = (*found.pop(terms, ()), row)
        return found


def layers_of(triangle: Triangle, treaty: ExcessOfLoss) -> Layers:
    """Raises InputError for an origin that the triangle lacks, or that has only one of the two."""

    def each(given: float | dict[str, float] | None, key: str) -> Floats:
        none = np.full(triangle.shape[0], np.inf)
        if isinstance(given, dict):
            return by_origin(triangle, given, f"{KEY}.{key}", none)
        return np.minimum(none, given or np.inf)

    layers = Layers(each(treaty.retention, "retention"), each(treaty.limit, "limit"))
    odd = np.isinf(layers.retentions) != np.isinf(layers.limits)
    if isinstance(treaty.limit, dict) and odd.any():
        raise InputError(
            f"{KEY} gives {named('origin', triangle.origins, odd)} only one of retention and "
            "limit. Give both for each origin that has cover."
        )
    return layers


def net_losses(
    triangle: Triangle, losses: tuple[LargeLoss, ...] | Threshold, layers: Layers
) -> tuple[LargeLoss, ...] | Threshold:
    """What the insurer bears of each large loss, whether it was named or found."""
    if not isinstance(losses, Threshold):
        return tuple(net_loss(triangle, loss, layers) for loss in losses)
    rows = triangle.origins.index
    claims = tuple(each.net(partial(layers.kept, rows(each.origin))) for each in losses.claims)
    return losses.model_copy(update={"claims": claims})


def net_loss(triangle: Triangle, loss: LargeLoss, layers: Layers) -> LargeLoss:
    """What the insurer bears of a named large loss, which is taken to be one claim."""
    history = history_of(triangle, loss)
    row, to_date, periods = history.row, history.paid.cumsum(), triangle.developments
    kept, latest = layers.kept(row, to_date), max(int(triangle.elapsed[row]) - 1, 0)
    paid = np.diff(kept, prepend=0)
    held = layers.kept(row, to_date + history.case_reserves) - kept
    outstanding = layers.kept(row, to_date + history.outstanding)[latest] - kept[latest]
    keys: dict[str, object] = {"ibnr": float(outstanding - held[latest])}
    if isinstance(loss.paid, dict):
        shown = np.flatnonzero(history.paid)
        keys["paid"] = {periods[j]: float(paid[j]) for j in shown} or loss.paid
    else:
        keys["paid"] = float(kept[-1])
    if loss.case_reserves:
        known = np.flatnonzero(~np.isnan(held) & triangle.observed[row])
        keys["case_reserves"] = {periods[j]: float(held[j]) for j in known}
    else:
        keys["reserve"] = float(held[latest])
    return loss.model_copy(update=keys)


def _note(treaty: ExcessOfLoss) -> str:
    retention, limit = treaty.retention, treaty.limit
    above = "its origin's retention" if isinstance(retention, dict) else amount(retention)
    most = "its origin's limit" if isinstance(limit, dict) else limit and amount(limit)
    return (
        f"An excess of loss treaty pays the part of each claim above {above}, "
        f"{f'up to {most}' if most else 'without limit'}."
    )


TREATY = Treaty(keys=Keys, note=_note)
