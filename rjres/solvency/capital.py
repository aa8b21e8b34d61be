"""Reserve-risk capital by the model, the standard formula and the undertaking's own sigma."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from rjres.results.figures import Capital, CapitalMethod
from rjres.solvency.lines import LINE_NAMES, SEGMENT_OF_LINE, credibility
from rjres.solvency.settings import OwnSigma, SolvencyAssumptions
from rjres.text import listing

TITLES: dict[CapitalMethod, str] = {
    "model": "Model, one-year VaR at 99.5%",
    "standard_formula": "Standard formula",
    "undertaking_specific": "Undertaking-specific sigma, method 2",
    "given": "Given in the spec",
}
_NEEDS_LINE = "It needs the segment's line_of_business, from 1 to 28."

SIGMAS_HELD = 3
"""Article 115: the capital is three standard deviations."""


def model_capital(value_at_risk: float, sd: float, best_estimate: float) -> Capital:
    """From the VaR and the sd of the one-year loss's present value."""
    return Capital(
        method="model",
        title=TITLES["model"],
        scr=max(value_at_risk, 0.0),
        sigma=sd / best_estimate if best_estimate > 0 else None,
        volume=best_estimate,
    )


def standard_formula(
    assumptions: SolvencyAssumptions, line: int | None, provision: float
) -> Capital:
    """Articles 115 to 117 and 146, with no premium volume and no geographical credit."""
    blank = Capital(method="standard_formula", title=TITLES["standard_formula"])
    if line is None:
        return replace(blank, reason=_NEEDS_LINE)
    # Direct business and its proportional reinsurance are one segment, with one sigma.
    stated = dict(assumptions.sigmas)
    given = next((stated[n] for n in (line, *SEGMENT_OF_LINE[line].lines) if n in stated), None)
    sigma = SEGMENT_OF_LINE[line].sigma if given is None else given
    source = "the regulation's" if given is None else "the spec's"
    note = f"Line {line} ({LINE_NAMES[line]}), at {source} sigma of {100 * sigma:.4g}%."
    volume = max(provision, 0.0)
    scr, offset = SIGMAS_HELD * sigma * volume, volume - provision
    return replace(blank, scr=scr, sigma=sigma, volume=volume, offset=offset, notes=(note,))


def floored_by_line(
    figures: Mapping[str, Capital], lines: Mapping[str, int | None]
) -> dict[str, Capital]:
    """Article 116(6): the floor of zero is on the volume of a whole segment of Annex II or XIV.

    So under a formula, negative volumes come off the others of that segment, in proportion.
    """
    groups: dict[object, dict[str, float]] = defaultdict(dict)
    for name, figure in figures.items():
        if (line := lines[name]) and figure.method != "model" and figure.volume is not None:
            groups[SEGMENT_OF_LINE[line]][name] = figure.volume - figure.offset
    floored = dict(figures)
    for volumes in groups.values():
        positive = sum(max(volume, 0.0) for volume in volumes.values())
        kept = max(sum(volumes.values()), 0.0) / (positive or 1.0)
        for name, volume in volumes.items():
            scr = kept * (figures[name].scr or 0.0)
            floored[name] = replace(figures[name], scr=scr, volume=kept * max(volume, 0.0))
    return floored


def undertaking_specific(standard: Capital, line: int | None, own: OwnSigma) -> Capital:
    """Annex XVII D: the undertaking's own sigma, blended with the standard one by credibility."""
    blank = Capital(method="undertaking_specific", title=TITLES["undertaking_specific"])
    if (raw := own.raw) is None:
        return replace(blank, reason=own.reason)
    if line is None or standard.sigma is None or standard.volume is None:
        return replace(blank, raw_sigma=raw, reason=_NEEDS_LINE)
    years = own.years
    pooled = f"One sigma serves {listing(own.pooled)}, from their data added up."
    weight = credibility(SEGMENT_OF_LINE[line], years)
    sigma = weight * raw + (1 - weight) * standard.sigma
    return replace(
        blank,
        scr=SIGMAS_HELD * sigma * standard.volume,
        sigma=sigma,
        volume=standard.volume,
        offset=standard.offset,
        raw_sigma=raw,
        credibility=weight,
        notes=(
            f"{years} accident years give a credibility of {weight:.0%}. The method is for paid "
            "claims with their expenses, net of reinsurance and with an immaterial tail, and "
            "needs the supervisor's approval.",
            *((pooled,) if own.pooled else ()),
        ),
    )
