"""An adverse development cover: a layer of the whole run-off."""

import numpy as np

from rjres.adjustments.protocol import Treaty
from rjres.arrays import Floats
from rjres.schema import NonNegative, Positive, SpecBlock
from rjres.text import amount


class AdverseDevelopment(SpecBlock):
    """A cover on the undiscounted run-off that the quota share leaves."""

    attachment: NonNegative
    """The payments from the valuation date at which recoveries start."""
    limit: Positive
    """The most that it pays."""


class Keys(SpecBlock):
    adverse_development: AdverseDevelopment | None = None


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
    return (
        f"An adverse development cover pays up to {amount(cover.limit)} as the retained "
        f"payments from the valuation date pass {amount(cover.attachment)}."
    )


TREATY = Treaty(keys=Keys, note=_note, recovers=_recovered)
