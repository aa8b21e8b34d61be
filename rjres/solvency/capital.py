"""Reserve-risk capital by the model, the standard formula and the undertaking's own sigma."""

from dataclasses import replace

from rjres.results.figures import Capital, CapitalMethod, Mack
from rjres.solvency.lines import FEWEST_YEARS, LINE_NAMES, SEGMENT_OF_LINE, credibility
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import Triangle

TITLES: dict[CapitalMethod, str] = {
    "model": "Model, one-year VaR at 99.5%",
    "standard_formula": "Standard formula",
    "undertaking_specific": "Undertaking-specific sigma, method 2",
    "given": "Given in the spec",
}
NO_LINE = "It needs the segment's line_of_business, from 1 to 28."

_SIGMAS = 3  # Article 115: the capital is three standard deviations.


def model_capital(var: float, sd: float, best_estimate: float) -> Capital:
    """From the VaR and the sd of the one-year loss's present value."""
    return Capital(
        method="model",
        title=TITLES["model"],
        scr=max(var, 0.0),
        sigma=sd / best_estimate if best_estimate > 0 else None,
        volume=best_estimate,
    )


def standard_formula(
    assumptions: SolvencyAssumptions, line: int | None, provision: float
) -> Capital:
    """Articles 115 to 117 and 146, with no premium volume and no geographical credit."""
    blank = Capital(method="standard_formula", title=TITLES["standard_formula"])
    if line is None:
        return replace(blank, reason=NO_LINE)
    given = dict(assumptions.sigmas)
    sigma, volume = given.get(line, SEGMENT_OF_LINE[line].sigma), max(provision, 0.0)
    source = "the spec's" if line in given else "the regulation's"
    note = f"Line {line} ({LINE_NAMES[line]}), at {source} sigma of {100 * sigma:.4g}%."
    return replace(blank, scr=_SIGMAS * sigma * volume, sigma=sigma, volume=volume, notes=(note,))


def undertaking_specific(
    standard: Capital, line: int | None, triangle: Triangle, mack: Mack
) -> Capital:
    """Annex XVII D: Merz and Wüthrich's error over the undiscounted chain-ladder reserve."""
    blank = Capital(method="undertaking_specific", title=TITLES["undertaking_specific"])
    if reason := unmet_condition(triangle):
        return replace(blank, reason=reason)
    if mack.one_year_sd is None or mack.mean is None:
        return replace(blank, reason=f"It needs Merz and Wüthrich's error. {mack.reason}")
    if mack.mean <= 0:
        return replace(blank, reason="It needs a positive chain-ladder reserve.")
    raw = mack.one_year_sd / mack.mean
    if line is None or standard.sigma is None or standard.volume is None:
        return replace(blank, raw_sigma=raw, reason=NO_LINE)
    years = _accident_years(triangle)
    weight = credibility(SEGMENT_OF_LINE[line], years)
    sigma = weight * raw + (1 - weight) * standard.sigma
    return replace(
        blank,
        scr=_SIGMAS * sigma * standard.volume,
        sigma=sigma,
        volume=standard.volume,
        raw_sigma=raw,
        credibility=weight,
        notes=(
            f"{years} accident years give a credibility of {weight:.0%}. The method is for paid "
            "claims with their expenses, net of reinsurance and with an immaterial tail, and "
            "needs the supervisor's approval.",
        ),
    )


def unmet_condition(triangle: Triangle) -> str | None:
    """Why the regulation does not allow an undertaking-specific sigma on this triangle."""
    calendar = triangle.calendar
    origins, columns = triangle.shape
    if calendar.origin_months != 12 or calendar.development_months != 12:
        return "The regulation defines it on annual data. Read the triangle at an annual grain."
    if min(_accident_years(triangle), columns) < FEWEST_YEARS:
        return "It needs five consecutive accident years with claims, and five development years."
    if columns > origins:
        return "The regulation allows no more development years than accident years."
    return None


def _accident_years(triangle: Triangle) -> int:
    """The longest run of consecutive origins with an amount that was not excluded."""
    longest = run = 0
    for has_claims in ((triangle.increments != 0) & ~triangle.excluded).any(axis=1):
        run = run + 1 if has_claims else 0
        longest = max(longest, run)
    return longest
