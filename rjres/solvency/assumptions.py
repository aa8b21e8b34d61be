"""Resolves and checks the `solvency` and `portfolio` keys, before any sampling."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from rjres.errors import InputError
from rjres.results.figures import Regime
from rjres.solvency.lines import SEGMENT_OF_LINE
from rjres.solvency.own_sigma import unmet_condition
from rjres.solvency.settings import (
    MARGIN_RULES,
    Discount,
    MarginRule,
    PortfolioSettings,
    RiskMargin,
    SolvencyAssumptions,
    SolvencySettings,
    SpotCurve,
)
from rjres.text import listing
from rjres.triangle import Triangle

_REVIEW_IN_FORCE = date(2027, 1, 30)
_HIGH_RATE = 0.2
"""Above this, a percentage has probably been given for a fraction."""
_ROUNDING = 1e-9
"""What a correlation pasted from a spreadsheet may be out by."""


def resolve_solvency(
    settings: SolvencySettings, base: Path, valuation_date: date | None, currency: str | None = None
) -> SolvencyAssumptions:
    """`base` is the folder that a curve's path is relative to."""
    regime = _regime(settings.risk_margin, valuation_date)
    assumptions = SolvencyAssumptions(
        timing=settings.timing,
        expense_loading=settings.expense_loading,
        capital=settings.capital if settings.opening_capital is None else "given",
        opening_capital=settings.opening_capital,
        sigmas=tuple(sorted(settings.standard_formula.sigmas.items())),
        premium_sigmas=tuple(sorted(settings.standard_formula.premium_sigmas.items())),
        risks=settings.risks,
        volume=settings.standard_formula.volume,
        regime=regime,
        rules=tuple(
            _overridden(rule, settings.risk_margin) if rule.regime == regime else rule
            for rule in MARGIN_RULES
        ),
    )
    discount = settings.discount
    if discount is None:
        return assumptions
    if discount.rate is not None:
        return _with_rate(assumptions, discount.rate)
    assumptions = _with_curve(
        assumptions, discount, base, settings.risk_margin.volatility_adjustment
    )
    return replace(
        assumptions,
        warnings=(*assumptions.warnings, *_mismatches(assumptions, valuation_date, currency)),
    )


def _regime(margin: RiskMargin, valuation_date: date | None) -> Regime:
    if margin.regime != "auto":
        return margin.regime
    return "eu_2027" if valuation_date and valuation_date >= _REVIEW_IN_FORCE else "eu_2016"


def _overridden(rule: MarginRule, margin: RiskMargin) -> MarginRule:
    given = margin.model_dump(
        include={"cost_of_capital", "decay", "floor", "decay_offset"}, exclude_none=True
    )
    changed = replace(rule, **given)
    if changed.decay == 1 and (changed.floor, changed.decay_offset) != (rule.floor, 0):
        raise InputError(
            f"solvency.risk_margin: floor and decay_offset have no effect under {rule.regime} "
            "with a decay of 1. Set decay too, or choose regime: eu_2027."
        )
    return replace(changed, overridden=changed != rule)


def _with_rate(assumptions: SolvencyAssumptions, rate: float) -> SolvencyAssumptions:
    percent = f"{100 * rate:.6g}%"
    warning = f"The discount rate is {percent} a year. For {rate:g}%, write {rate / 100:g}."
    return replace(
        assumptions,
        curve=SpotCurve(f"flat {percent}", (1.0,), (rate,)),
        warnings=(warning,) if rate > _HIGH_RATE else (),
    )


def _with_curve(
    assumptions: SolvencyAssumptions, discount: Discount, base: Path, margin_adjusted: bool
) -> SolvencyAssumptions:
    from rjres.files.discount.reader import read_curve

    path = base / str(discount.path).replace("\\", "/")
    found = read_curve(path, discount.curve, discount.volatility_adjustment)
    margin_curve = None
    if discount.volatility_adjustment and not margin_adjusted:
        basic = read_curve(path, discount.curve, False)
        margin_curve = SpotCurve(basic.title, basic.maturities, basic.rates)
    return replace(
        assumptions,
        curve=SpotCurve(found.title, found.maturities, found.rates),
        margin_curve=margin_curve,
        curve_path=str(path),
        curve_sha256=found.sha256,
        curve_date=found.reference_date,
        curve_currency=found.currency,
        warnings=found.warnings,
    )


def _mismatches(
    assumptions: SolvencyAssumptions, valuation_date: date | None, currency: str | None
) -> list[str]:
    warnings = []
    if assumptions.curve_date and valuation_date and assumptions.curve_date != valuation_date:
        warnings.append(
            f"The discount curve is that of {assumptions.curve_date}, but the valuation date is "
            f"{valuation_date}. Use the workbook for the valuation date."
        )
    code = (currency or "").strip().upper()
    if (
        assumptions.curve_currency
        and len(code) == 3
        and code.isalpha()
        and code != assumptions.curve_currency
    ):
        warnings.append(
            f"The discount curve is for {assumptions.curve_currency}, but the claims are in "
            f"{code}. Set solvency.discount.curve to the claims' currency."
        )
    return warnings


def check_segment(
    assumptions: SolvencyAssumptions, line_of_business: int | None, triangle: Triangle | None = None
) -> None:
    """Refuse a choice of capital that this segment cannot follow."""
    if line_of_business is not None and line_of_business not in SEGMENT_OF_LINE:
        raise InputError(
            f"line_of_business {line_of_business} is not a non-life line. Give one from 1 to 28."
        )
    if line_of_business is None and assumptions.capital in (
        "standard_formula",
        "undertaking_specific",
    ):
        raise InputError(
            f"solvency.capital is {assumptions.capital}, which needs the segment's "
            "line_of_business. Give it, from 1 to 28, or use capital: model."
        )
    own = assumptions.own_sigma
    why = own.reason if own else unmet_condition(triangle) if triangle else None
    if assumptions.capital == "undertaking_specific" and why:
        raise InputError(
            f"solvency.capital is undertaking_specific, which this triangle does not allow. {why} "
            "Otherwise use capital: model or standard_formula."
        )


def check_portfolio(settings: PortfolioSettings, names: Sequence[str]) -> None:
    """Refuse a matrix that does not fit these segments, or is no correlation matrix."""
    if not isinstance(settings.correlation, list):
        return
    labels = list(names) if settings.segments is None else settings.segments
    for fault, culprits in (
        ("repeats", [name for name, count in Counter(labels).items() if count > 1]),
        ("names no segment by", sorted(set(labels) - set(names))),
        ("leaves out", sorted(set(names) - set(labels))),
    ):
        if culprits:
            raise InputError(
                f"portfolio.segments {fault} {listing(culprits)}. List each segment once: "
                f"{listing(names)}."
            )
    size = len(labels)
    if len(settings.correlation) != size or any(len(row) != size for row in settings.correlation):
        raise InputError(
            f"portfolio.correlation must have {size} rows of {size} numbers, for {listing(labels)}."
        )
    _check_matrix(settings.correlation, labels)


def _check_matrix(rows: list[list[float]], labels: Sequence[str]) -> None:
    matrix = np.array(rows)
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING):
        raise InputError(
            f"portfolio.correlation gives {labels[i]} and {labels[j]} both {matrix[i, j]:g} and "
            f"{matrix[j, i]:g}. Make the matrix symmetric."
        )
    for i in np.flatnonzero(np.abs(np.diag(matrix) - 1) > _ROUNDING).tolist():
        raise InputError(
            f"portfolio.correlation gives {labels[i]} a correlation of {matrix[i, i]:g} with "
            "itself. Put 1 on the diagonal."
        )
    if (least := np.linalg.eigvalsh(matrix)[0]) < -_ROUNDING:
        raise InputError(
            "portfolio.correlation asks for correlations that cannot all hold at once: the "
            f"matrix's least eigenvalue is {least:.3g}. Bring the extreme entries closer to the "
            "others until it is no longer negative."
        )
