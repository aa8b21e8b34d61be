"""An adverse development cover: a layer of the whole run-off."""

import numpy as np

from rjres.adjustments.protocol import Treaty
from rjres.adjustments.spec_labels import origins_named
from rjres.arrays import Floats, Mask
from rjres.errors import InputError
from rjres.schema import Label, NonNegative, Positive, SpecBlock
from rjres.text import amount
from rjres.triangle import Triangle

LAST_ORIGIN = "reinsurance.adverse_development.last_origin"


class AdverseDevelopment(SpecBlock):
    """A cover on the undiscounted run-off that the quota share leaves."""

    attachment: NonNegative
    """The payments from the valuation date at which recoveries start."""
    limit: Positive
    """The most that it pays."""
    last_origin: Label | None = None
    """The last origin, or year of origins, that it protects. By default it protects all."""


class Keys(SpecBlock):
    adverse_development: AdverseDevelopment | None = None


def _protected(triangle: Triangle, cover: AdverseDevelopment) -> Mask:
    rows = np.arange(triangle.shape[0])
    if cover.last_origin is None:
        return rows >= 0
    if ".." in cover.last_origin:
        raise InputError(f"{LAST_ORIGIN} is a range. Give only the last origin that is covered.")
    return rows < origins_named(triangle, cover.last_origin, LAST_ORIGIN).rows.stop


def _recovered(retained: Floats, cover: AdverseDevelopment) -> Floats:
    """By each period, the cover has paid min(max(R − attachment, 0), limit).

    R is the sum of the retained payments since the valuation date.
    """
    # In place, since each copy is draws × periods.
    to_date = retained.cumsum(axis=1)
    to_date -= cover.attachment
    np.clip(to_date, 0, cover.limit, out=to_date)
    recovered = np.empty_like(to_date)
    recovered[:, :1] = to_date[:, :1]
    np.subtract(to_date[:, 1:], to_date[:, :-1], out=recovered[:, 1:])
    return recovered


def _note(cover: AdverseDevelopment) -> str:
    whose = "" if cover.last_origin in (None, "all") else f" on origins up to {cover.last_origin}"
    return (
        f"An adverse development cover pays up to {amount(cover.limit)} as the retained "
        f"payments{whose} from the valuation date pass {amount(cover.attachment)}."
    )


TREATY = Treaty(keys=Keys, note=_note, recovers=_recovered, protects=_protected)
