"""Which of a long table's columns is the premium that goes with its claims."""

import re
from collections.abc import Sequence

from rjres.files.labels.vocabulary import PREMIUM, says, spaced, vocabulary
from rjres.files.meaning.kinds import RATIO

EXPOSURE = vocabulary("policies", "exposure")
_EARNED = vocabulary(
    "ep|gep|nep", "(?<!un)earned|verdient|acquis|devengad|competenza|ganh|adquirid|imputad"
)
_WRITTEN = vocabulary("gwp|nwp|emises?|emessi", "written|signed|gebucht|emitid|contabilizzat")
_ULTIMATE = vocabulary("ult", "ultim")
_NOT_FOR_CLAIMS = vocabulary("upr|upp|ri", "ceded|unearned|cedid|cedee|cedut|reserve|ubertr")
NET = vocabulary("net|nets|nettes?|nett[oi]|net[oa]s?|nep|nwp|liquidos?", "netto")


def premium_among(headings: Sequence[str], amounts: str) -> str | None:
    """Net only for net claims; then the kind that `amounts`, which heads them, names, or earned."""
    is_net = says(amounts, NET) or is_schedule_p(headings)
    kind = next((kind for kind in (_WRITTEN, _ULTIMATE) if says(amounts, kind)), _EARNED)
    kind = kind if says(amounts, PREMIUM) else _EARNED
    premiums = [
        heading
        for heading in headings
        if heading != amounts and says(heading, PREMIUM) and not says(heading, RATIO)
    ]
    return min(
        (heading for heading in premiums if not says(heading, _NOT_FOR_CLAIMS)),
        key=lambda text: (
            says(text, EXPOSURE),
            says(text, NET) != is_net,
            not says(text, kind),
            not says(text, _EARNED),
        ),
        default=None,
    )


def is_schedule_p(headings: Sequence[str]) -> bool:
    """Whether these are the columns that the CAS publishes, whose claims are net of reinsurance."""
    return any(bulk_reserves_in(heading, headings) for heading in headings)


def bulk_reserves_in(amounts: str, headings: Sequence[str]) -> str | None:
    """In Schedule P, IncurLoss_B includes the bulk and IBNR reserves of the column BulkLoss_B."""
    if amounts == "CumulativeIncurred" and {"IBNR", "DirectEP", "NetEP"} <= set(headings):
        return "IBNR"  # the same data, as R's package `raw` names them
    match = re.fullmatch(r"incur(?:red)? ?loss(?:es)?( \w{1,2})?", spaced(amounts))
    pattern = f"bulk ?loss(?:es)?{match[1] or ''}" if match else None
    return next((h for h in headings if pattern and re.fullmatch(pattern, spaced(h))), None)
