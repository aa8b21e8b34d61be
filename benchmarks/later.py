"""The backtest on the valuations of 1998 to 2007, through the real command.

    python -m benchmarks.later [--workers N] [--keep DIR]

Run it only when a design is final: these scores are the track record because nothing is tuned on
them. They are kept in docs/figures/later.json.
"""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.backtest import (
    DYNAMIC_CHAINS,
    ONE_YEAR,
    RUN_OFF,
    Part,
    Scores,
    main,
    panel_groups,
    scores,
)
from benchmarks.panel.later import valuations
from rjres.backtest.groups import Segments
from rjres.models.classical.chain_ladder import chain_ladder
from rjres.models.classical.expected_loss import cape_cod
from rjres.results.backtest import SegmentBacktest

_TESTS = (RUN_OFF, ONE_YEAR)
PARTS = {
    "dynamic": Part(("dynamic",), _TESTS, "later", reported=True, sampler=DYNAMIC_CHAINS),
}


def later_groups(segments: Segments) -> dict[str, Segments]:
    """The panel's groups, the two smaller thirds by premium, and each year of valuation."""
    ranked, count = sorted(segments, key=lambda s: s.premium), len(segments)
    found = panel_groups(segments) | {
        "smallest third": ranked[: count // 3],
        "middle third": ranked[count // 3 : 2 * count // 3],
    }
    years = [valuations()[s.name].year for s in segments]
    for year in sorted(set(years)):
        found[str(year)] = [s for s, own in zip(segments, years, strict=True) if own == year]
    return found


def errors(segment: SegmentBacktest) -> dict[str, float]:
    """Each estimate less what followed, as a share of premium. A failed fit has none."""
    valuation, model = valuations()[segment.name], segment.methods[0]
    found = {model.method: model.total.mean - segment.total} if model.total else {}
    found |= {
        "cape_cod": cape_cod(valuation.triangle).mean - segment.total,
        "chain_ladder": chain_ladder(valuation.triangle).mean - segment.total,
        "booked": valuation.booked_error,
    }
    return {method: error / segment.premium for method, error in found.items()}


def accuracy(by_group: dict[str, Segments]) -> Iterator[dict]:
    """With e the error and y the outcome, as shares of premium: mean |e|, and Σ(y + e) / Σy."""
    for group, segments in by_group.items():
        rows = [(errors(s), s.total / s.premium) for s in segments]
        for method in dict.fromkeys(method for found, _ in rows for method in found):
            missed, actual = zip(*((e[method], y) for e, y in rows if method in e), strict=True)
            yield {
                "group": group,
                "method": method,
                "segments": len(missed),
                "error": fmean(map(abs, missed)),
                "ratio": 1 + sum(missed) / sum(actual),
            }


def later_scores(segments: Segments) -> Scores:
    by_group = later_groups(segments)
    return scores(by_group) | {"accuracy": list(accuracy(by_group))}


if __name__ == "__main__":
    main("later", PARTS, later_scores)
