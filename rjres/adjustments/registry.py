"""The adjustments and the treaties. CONTRIBUTING.md says how to add one."""

from rjres.adjustments import (
    adverse_development,
    excess_of_loss,
    exposure,
    inflation,
    large_losses,
    loads,
    own_factors,
    quota_share,
    selections,
    tail_factor,
    unpaid_origins,
)

ADJUSTERS = [
    inflation.ADJUSTER,
    tail_factor.ADJUSTER,
    exposure.ADJUSTER,
    unpaid_origins.ADJUSTER,
    large_losses.ADJUSTER,
    selections.ADJUSTER,
    own_factors.ADJUSTER,
    loads.ADJUSTER,
]
"""They nest like brackets: the data are prepared from last to first, and then the payments are
changed from first to last."""

TREATIES = [
    excess_of_loss.TREATY,
    quota_share.TREATY,
    adverse_development.TREATY,
]
"""In the order in which they inure."""

OVERLAP = "overlap"
"""The kind of the step that makes several judgements' effects add up."""
RECOVERIES = "recoveries"
"""The kind of the last step, which subtracts salvage and subrogation."""
AFTER_NET = "treaties"
"""The kind of the last step of a net triangle's reserve: the treaties that apply after it."""

_FIRST_COLUMNS = ("inflation", "unearned", "unpaid_origin", "tail_factor", "selected", "factors")
"""The order that the Judgements page was released with."""


def titles() -> dict[str, str]:
    """Each kind of adjustment's title, in the order in which to show them."""
    known = {adjuster.kind: adjuster.title for adjuster in ADJUSTERS}
    known |= {OVERLAP: "Overlap", RECOVERIES: "Recoveries", AFTER_NET: "Treaties"}
    return {kind: known[kind] for kind in (*_FIRST_COLUMNS, *known)}
