"""The spec's `net` block."""

from rjres.adjustments import large_losses, own_factors, selection_keys
from rjres.adjustments.loss_history import LargeLoss
from rjres.files.source import CompanionSource


class NetKeys(large_losses.Keys, selection_keys.Keys, own_factors.Keys):
    """The claims net of reinsurance, and the judgements that are in net amounts."""

    large_losses: tuple[LargeLoss, ...] = ()
    triangle: CompanionSource | None = None
    """The net paid claims. The segment's `triangle` supplies the keys that are left out."""
    reported: CompanionSource | None = None
    case_reserves: CompanionSource | None = None
    recoveries: CompanionSource | None = None
    """The salvage and subrogation that the insurer keeps. By default, each origin keeps the share
    that it keeps of its paid claims."""


JUDGEMENTS = (
    *large_losses.Keys.model_fields,
    *selection_keys.Keys.model_fields,
    *own_factors.Keys.model_fields,
)
