"""Faults that take one quantity for another, which no change of an operator imitates."""

from dataclasses import dataclass

HAND = "tests/test_hand_case.py"
PROVISIONS = "tests/test_hand_provisions.py"
QUARTERLY = "tests/test_quarterly_close.py"
SAME_CLAIMS = "tests/test_same_claims.py"
PACK = "tests/reports/test_pack_figures.py"
MONEY = "tests/solvency/test_money.py"
TEMPLATES = "tests/reports/test_template_cells.py"


@dataclass(frozen=True)
class Slip:
    """`wrong` in place of `right`, which the module has once. A test in `tests` must fail."""

    name: str
    module: str
    right: str
    wrong: str
    tests: str


# fmt: off
SLIPS = (
    Slip("undiscounted_scr", "rjres.solvency.figures",
         "(schedule, losses.present_value)", "(schedule, losses.total)", HAND),
    Slip("undiscounted_total_scr", "rjres.solvency.figures",
         '"capital": losses.present_value', '"capital": losses.total', HAND),
    Slip("margin_on_the_adjusted_curve", "rjres.solvency.margin",
         "assumptions.margin_curve or assumptions.curve, starts + 1)\n    return",
         "assumptions.curve, starts + 1)\n    return", HAND),
    Slip("years_without_expenses", "rjres.solvency.margin",
         "=float(expenses[t])", "=0.0", MONEY),
    Slip("negative_volume", "rjres.solvency.capital",
         "max(provision, 0.0)", "provision", MONEY),
    Slip("claims_for_expenses", "rjres.reports.templates.cash_flows",
         '"C0060", year.expenses', '"C0060", year.payments', TEMPLATES),
    Slip("undiscounted_template", "rjres.reports.templates.provisions",
         "gross.discounted_claims", "gross.undiscounted", HAND),
    Slip("doubled_forecast", "rjres.backtest.run_off",
         "forecast(draws[:, 1]", "forecast(2 * draws[:, 1]", HAND),
    Slip("selection_erases_a_large_loss", "rjres.adjustments.selections",
         ' if kind != "large_loss"', "", QUARTERLY),
    Slip("inflated_a_priori", "rjres.close.projection",
         "a_priori * prepared.ultimate_deflators", "a_priori / prepared.ultimate_deflators",
         QUARTERLY),
    Slip("yearly_inflation_each_quarter", "rjres.adjustments.inflation",
         "years = 1 / triangle.calendar.periods_per_year", "years = 1", QUARTERLY),
    Slip("nominal_case_reserves", "rjres.adjustments.inflation",
         "cumsum(axis=1)) / levels", "cumsum(axis=1))", SAME_CLAIMS),
    Slip("large_loss_paid_at_once", "rjres.adjustments.large_losses",
         "* payments.timing(row)",
         "* (np.arange(len(payments.timing(row))) == payments.first(row))", QUARTERLY),
    Slip("large_loss_reserved_twice", "rjres.adjustments.large_losses",
         " - np.minimum(held, balances)", "", SAME_CLAIMS),
    Slip("cover_raises_the_loss", "rjres.solvency.net",
         "loss = loss - _expected_change", "loss = loss + _expected_change", QUARTERLY),
    Slip("gain_is_a_breach", "rjres.solvency.movement",
         "-result > var_995", "abs(result) > var_995", QUARTERLY),
    Slip("closed_segment_unconverted", "rjres.solvency.movement",
         "c.movement.opening_rate or 1.0", "1.0", QUARTERLY),
    Slip("run_off_limit_for_a_breach", "rjres.close.openings",
         "var_995=last.one_year.var_995", "var_995=last.reserve.excess_995", QUARTERLY),
    Slip("no_delay_in_a_part_period", "rjres.solvency.walk",
         "delay = gone / 2", "delay = 0.0", SAME_CLAIMS),
    Slip("own_sigma_adds_currencies", "rjres.close.across_segments",
         "job.fx.rate if job.fx else 1.0", "1.0", SAME_CLAIMS),
    Slip("gross_tiles", "rjres.reports.pack.overview",
         "retained(whole) or gross", "gross", PACK),
    Slip("undiscounted_tile", "rjres.reports.pack.overview",
         "gross.best_estimate", "gross.undiscounted", PACK),
    Slip("change_tile_reversed", "rjres.reports.pack.overview",
         "moved.closing - moved.opening", "moved.opening - moved.closing", PACK),
    Slip("gross_for_net_scr", "rjres.reports.statements",
         '"Net SCR", net=True', '"Net SCR"', PACK),
    Slip("risk_adjustment_subtracted", "rjres.reports.statements",
         '"Together", value, amount', '"Together", value, -amount', PACK),
    Slip("actual_less_expected_reversed", "rjres.reports.statements",
         "actual, -expected)", "-actual, expected)", PACK),
    Slip("default_on_the_undiscounted_recoverable", "rjres.solvency.balance_sheet.default",
         "probability / (1 - probability) * rate_risk",
         "probability / (1 - probability) * recoverable", PROVISIONS),
    Slip("operational_risk_diversified", "rjres.solvency.balance_sheet.whole_margin",
         "capital = basic + operational", "capital = np.hypot(basic, operational)", PROVISIONS),
    Slip("treaties_save_no_capital", "rjres.solvency.balance_sheet.whole_margin",
         "0.5 * saved * shares[name]", "0.0 * saved * shares[name]", PROVISIONS),
    Slip("gross_claims_in_net_reserve_risk", "rjres.solvency.balance_sheet.underwriting",
         '"net_incurred" if net else "incurred"', '"incurred"', PROVISIONS),
)
# fmt: on
