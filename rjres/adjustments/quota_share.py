"""A quota share: the reinsurer pays a share of every payment."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rjres.adjustments.protocol import Treaty
from rjres.adjustments.spec_labels import by_origin
from rjres.arrays import Floats
from rjres.schema import Label, Share, SpecBlock
from rjres.triangle import Triangle


class Keys(SpecBlock):
    quota_share: Share | Annotated[dict[Label, Share], Field(min_length=1)] | None = None
    """The share ceded: one figure, or by origin. An origin that is left out cedes nothing."""


def _retained(triangle: Triangle, ceded: float | dict[str, float]) -> Floats:
    origins = triangle.shape[0]
    if isinstance(ceded, dict):
        return 1 - by_origin(triangle, ceded, "reinsurance.quota_share", np.zeros(origins))
    return np.full(origins, 1 - ceded)


def _note(ceded: float | dict[str, float]) -> str:
    share = "each origin's own share" if isinstance(ceded, dict) else f"{100 * ceded:.4g}%"
    return f"A quota share takes {share} of every payment."


TREATY = Treaty(keys=Keys, note=_note, retains=_retained)
