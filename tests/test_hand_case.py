"""One close worked by hand, and checked through the command to the JSON and the templates.

Each triangle is exactly an origin's size times a pattern that falls geometrically after the first
column, and the dispersion is tiny. So the mean of every future cell is the pattern carried on,
and the one-year loss is normal with the variance of a linear model. Nothing below but
`tests.runs` calls rjres. The rates and the expenses are high, so that neither can hide the other.
"""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from tests.runs import figures, rjres, write_spec

YEAR = 2025
BASIC = (0.08, 0.10, 0.115, 0.125, 0.13, 0.135, 0.14, 0.142)
ADJUSTED = tuple(rate + 0.015 for rate in BASIC)
EXPENSES = 0.45
DISPERSION = 4.0
CORRELATION = 0.25  # Annex IV: motor liability with fire.
DRAWS = 100_000
Z_995 = 2.5758293
# The standard error of a normal 99.5% point over that point, for independent draws.
VAR_ERROR = math.sqrt(0.005 * 0.995 / DRAWS) / (math.exp(-(Z_995**2) / 2) / math.sqrt(2 * math.pi))
VAR_ERROR /= Z_995


@dataclass(frozen=True)
class Book:
    line: int
    sigma: float
    """Annex II."""
    sizes: tuple
    pattern: tuple
    """With the tail, past as many columns as there are origins."""

    def cells(self, *, after=-math.inf, until=math.inf):
        """Origin, column and amount of the cells paid in these years, where 1 is next year."""
        return [
            (i, j, size * share)
            for i, size in enumerate(self.sizes)
            for j, share in enumerate(self.pattern)
            if after < self.year_of(i, j) <= until
        ]

    def year_of(self, origin, column):
        return origin + column - len(self.sizes) + 1

    @property
    def payments(self):
        years = range(1, len(self.pattern))
        return [sum(x for *_, x in self.cells(after=t - 1, until=t)) for t in years]

    def reserve(self, origin, weight=lambda year: 1):
        future = self.cells(after=0)
        return sum(x * weight(self.year_of(i, j)) for i, j, x in future if i == origin)


BOOKS = {
    "motor": Book(
        4, 0.09, (30e3, 36e3, 33e3, 42e3, 45e3), (500, 1024, 768, 576, 432, 324, 243)
    ),
    "fire treaty": Book(19, 0.10, (90e3, 80e3, 120e3, 110e3), (1300, 900, 360, 144)),
}  # fmt: skip


def year_end(rates, year):
    return (1 + rates[year - 1]) ** -year if year else 1.0


def mid_year(year):
    """The forward rate is constant within a year."""
    return math.sqrt(year_end(ADJUSTED, year - 1) * year_end(ADJUSTED, year))


def with_expenses(year):
    return mid_year(year) * (1 + EXPENSES)


def discounted_claims(book):
    return sum(paid * mid_year(t) for t, paid in enumerate(book.payments, 1))


def best_estimates(book):
    """At the start of each future year, valued then."""
    values = [paid * with_expenses(t) for t, paid in enumerate(book.payments, 1)]
    return [sum(values[t:]) / year_end(ADJUSTED, t) for t in range(len(values))]


def margin(book, scr, cost_of_capital=0.06, decay=1.0):
    """Article 37, on the basic curve, with the capital run off like the best estimate."""
    provisions = best_estimates(book)
    return sum(
        cost_of_capital * decay**t * scr * provision / provisions[0] * year_end(BASIC, t + 1)
        for t, provision in enumerate(provisions)
    )


def one_year_sd(book, weight):
    """The log mean of a cell is its origin's level, plus a first-column term, plus slope × j."""

    def linear(cells):
        rows = [[*np.eye(len(book.sizes))[i], j == 0, j] for i, j, _ in cells]
        return np.array(rows), np.array([amount for *_, amount in cells])

    def information(cells):
        design, means = linear(cells)
        return design.T * means @ design / DISPERSION

    later = book.cells(after=1)
    design, means = linear(later)
    gradient = (means * [weight(book.year_of(i, j)) for i, j, _ in later]) @ design
    design, means = linear(book.cells(after=0, until=1))
    revision = design @ np.linalg.solve(information(book.cells(until=1)), gradient) / DISPERSION
    effects = weight(1) + revision
    shared = (effects * means) @ design
    parameter = shared @ np.linalg.solve(information(book.cells(until=0)), shared)
    return math.sqrt(DISPERSION * effects**2 @ means + parameter)


def together(first, second):
    return math.sqrt(first**2 + second**2 + 2 * CORRELATION * first * second)


def money(expected):
    """A mean. Four Monte Carlo errors of the smallest cell's are under 2 parts in 100,000."""
    return pytest.approx(expected, rel=2e-5, abs=1e-6)


def simulated(expected):
    """A 99.5% point or an sd, within four Monte Carlo errors of the former."""
    return pytest.approx(expected, rel=4 * VAR_ERROR)


def write_inputs(folder):
    rates = Workbook()
    for title, curve in (("RFR_spot_no_VA", BASIC), ("RFR_spot_with_VA", ADJUSTED)):
        sheet = rates.create_sheet(title)
        head = [[], [None, "Main menu", "Euro"], [None, None, f"EUR_31_12_{YEAR}_SWP"]]
        for row in [*head, [None, "VA", 150], *([None, t, r] for t, r in enumerate(curve, 1))]:
            sheet.append(row)
    rates.save(folder / "rates.xlsx")
    segments = []
    for name, book in BOOKS.items():
        count = len(book.sizes)
        rows = [f"{YEAR - count + 1 + i},{j + 1},{x:.0f}" for i, j, x in book.cells(until=0)]
        (folder / f"{name}.csv").write_text("\n".join(["origin,development,paid", *rows]))
        segments.append(
            {
                "name": name,
                "line_of_business": book.line,
                "triangle": {"path": f"{name}.csv", "basis": "incremental"},
                "tail": {"extra_periods": len(book.pattern) - count},
            }
        )
    return write_spec(
        folder,
        *segments,
        currency="EUR",
        dispersion=DISPERSION,
        sampler={"draws": DRAWS // 4, "burn_in": 500},
        solvency={
            "discount": {"path": "rates.xlsx", "curve": "Euro", "volatility_adjustment": True},
            "expense_loading": EXPENSES,
        },
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hand_case")
    rjres("run", write_inputs(folder), "--workers", 1)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return figures(folder / "out")


@pytest.fixture(params=BOOKS)
def case(request, results):
    (found,) = (each for each in results["segments"] if each["name"] == request.param)
    return BOOKS[request.param], found


def test_the_working_itself_on_paper():
    fire = BOOKS["fire treaty"]
    # 110 × 900 + 120 × 360 + 80 × 144; 110 × 360 + 120 × 144; 110 × 144.
    assert fire.payments == [153_720e3, 56_880e3, 15_840e3]
    # 1.095^-0.5; (1.095 × 1.115²)^-0.5; (1.115² × 1.13³)^-0.5.
    assert [mid_year(t) for t in (1, 2, 3)] == pytest.approx([0.95564, 0.85707, 0.74663], abs=1e-5)
    assert best_estimates(fire)[0] == pytest.approx(300.84e6, abs=1e4)


def test_the_reserve_by_origin_and_by_year(case):
    book, found = case
    assert found["status"] == "ok"
    assert found["reserve"]["mean"] == money(sum(book.payments))
    count = len(book.sizes)
    assert found["tail_reserve"] == money(sum(x for _, j, x in book.cells() if j >= count))
    assert len(found["by_origin"]) == count
    for i, origin in enumerate(found["by_origin"]):
        assert origin["origin"] == str(YEAR - count + 1 + i)
        assert origin["latest"] == sum(x for row, _, x in book.cells(until=0) if row == i)
        assert origin["mean"] == money(book.reserve(i))
        assert origin["ultimate"] == money(book.sizes[i] * sum(book.pattern))
        assert origin["discounted"] == money(book.reserve(i, mid_year))
        assert origin["best_estimate"] == money(book.reserve(i, with_expenses))
    for t, (flow, paid) in enumerate(zip(found["cash_flows"], book.payments, strict=True), 1):
        assert (flow["period"], flow["year"], flow["time"]) == (t, t, t - 0.5)
        assert flow["discount_factor"] == pytest.approx(mid_year(t), rel=1e-12)
        assert (flow["mean"], flow["expenses"]) == money((paid, paid * EXPENSES))
        assert flow["discounted"] == money(paid * with_expenses(t))


def check_provision(found, books):
    claims = sum(sum(book.payments) for book in books)
    discounted = sum(map(discounted_claims, books))
    best_estimate = discounted * (1 + EXPENSES)
    term = sum(
        paid * with_expenses(t) * (t - 0.5) for b in books for t, paid in enumerate(b.payments, 1)
    )
    expected = {
        "undiscounted": claims,
        "expenses": claims * EXPENSES,
        "discount": claims * (1 + EXPENSES) - best_estimate,
        "discounted_claims": discounted,
        "discounted_expenses": discounted * EXPENSES,
        "best_estimate": best_estimate,
        "duration": term / best_estimate,
        "expense_loading": EXPENSES,
        "technical_provisions": best_estimate + found["risk_margin"],
    }
    assert {key: found[key] for key in expected} == money(expected)


def test_the_best_estimate(case):
    book, found = case
    check_provision(found["solvency"], [book])


def test_the_capital_is_discounted_and_loaded_and_the_one_year_view_is_neither(case):
    book, found = case
    plain, valued = one_year_sd(book, lambda year: 1), one_year_sd(book, with_expenses)
    assert found["one_year"]["sd"] == simulated(plain)
    assert found["one_year"]["var_995"] == simulated(Z_995 * plain)
    assert found["solvency"]["scr"] == simulated(Z_995 * valued)
    for slip in (plain, plain * (1 + EXPENSES), valued / (1 + EXPENSES)):
        assert found["solvency"]["scr"] != simulated(Z_995 * slip)
    model, standard, *_ = found["solvency"]["capital"]
    volume = best_estimates(book)[0]
    assert model["sigma"] == simulated(valued / volume)
    assert (standard["volume"], standard["scr"]) == money((volume, 3 * book.sigma * volume))


def test_the_margin_is_discounted_on_the_basic_curve(case):
    book, found = case
    provision = found["solvency"]
    scr = provision["scr"]
    assert provision["risk_margin"] == money(margin(book, scr))
    assert {rule["regime"]: rule["risk_margin"] for rule in provision["margins"]} == money(
        {
            "eu_2016": margin(book, scr),
            "eu_2027": margin(book, scr, 0.0475, 0.96),
            "uk": margin(book, scr, 0.04),
        }
    )
    provisions = best_estimates(book)
    for t, (year, paid) in enumerate(zip(provision["years"], book.payments, strict=True)):
        capital = scr * provisions[t] / provisions[0]
        expected = {
            "year": t + 1,
            "payments": paid,
            "expenses": paid * EXPENSES,
            "best_estimate": provisions[t],
            "scr": capital,
            "weight": 1,
            "discount_factor": year_end(BASIC, t + 1),
            "cost": 0.06 * capital * year_end(BASIC, t + 1),
        }
        assert {key: year[key] for key in expected} == money(expected)


def allocated_margins(results):
    """By hand from the simulated SCRs, which the other tests hold to their own errors."""
    scrs = {each["name"]: each["solvency"]["scr"] for each in results["segments"]}
    kept = results["portfolio"]["solvency"]["scr"] / sum(scrs.values())
    return {name: kept * margin(book, scrs[name]) for name, book in BOOKS.items()}


def test_the_portfolio(results):
    total, books = results["portfolio"], list(BOOKS.values())
    provision = total["solvency"]
    check_provision(provision, books)
    assert total["reserve"]["mean"] == money(sum(sum(book.payments) for book in books))
    plain = together(*(one_year_sd(book, lambda year: 1) for book in books))
    valued = together(*(one_year_sd(book, with_expenses) for book in books))
    assert total["one_year"]["var_995"] == simulated(Z_995 * plain)
    assert provision["scr"] == simulated(Z_995 * valued)
    assert total["modules"][0]["scr"] == simulated(Z_995 * valued)
    separate = sum(each["solvency"]["scr"] for each in results["segments"])
    assert total["undiversified_scr"] == money(separate)
    assert total["diversification"] == money(separate - provision["scr"])
    standard = together(*(3 * book.sigma * best_estimates(book)[0] for book in books))
    assert provision["capital"][1]["scr"] == money(standard)
    margins = allocated_margins(results)
    assert {each["name"]: each["risk_margin"] for each in total["segments"]} == money(margins)
    assert provision["risk_margin"] == money(sum(margins.values()))
    assert sum(year["cost"] for year in provision["years"]) == money(sum(margins.values()))


def claims_tables(book):
    """S.19.01: paid, and provided. Row R0250 is year N, and columns rise by 10 a year."""
    count = len(book.sizes)
    paid = {f"R{260 - 10 * (count - i):04}/C{10 + 10 * j:04}": x for i, j, x in book.cells(until=0)}
    provided = {}
    for i in range(count):
        age = count - 1 - i
        row = f"R{250 - 10 * age:04}"
        paid[f"{row}/C0170"] = book.sizes[i] * book.pattern[age]
        paid[f"{row}/C0180"] = book.sizes[i] * sum(book.pattern[: age + 1])
        provided[f"{row}/C{200 + 10 * age:04}"] = book.reserve(i)
        provided[f"{row}/C0360"] = book.reserve(i, mid_year)
    paid["R0260/C0170"] = sum(x for *_, x in book.cells(after=-1, until=0))
    paid["R0260/C0180"] = sum(x for *_, x in book.cells(until=0))
    provided["R0260/C0360"] = discounted_claims(book)
    return [paid, provided]


def provisions_table(results):
    """S.17.01. The treaty is accepted proportional reinsurance, in the column of direct fire."""
    cells = {}
    for name, column, kind in (("motor", "C0050", "R0170"), ("fire treaty", "C0080", "R0180")):
        claims = discounted_claims(BOOKS[name])
        for row, amount in {
            "R0160": claims * (1 + EXPENSES),
            kind: claims * (1 + EXPENSES),
            "R0280": allocated_margins(results)[name],
            "R0360": 1,
            "R0410": claims,
            "R0420": claims * EXPENSES,
        }.items():
            cells[f"{row}/{column}"] = amount
            cells[f"{row}/C0180"] = cells.get(f"{row}/C0180", 0) + amount
    del cells["R0360/C0180"]  # closed in the template
    return cells


def cash_flow_table():
    """S.18.01, undiscounted."""
    cells = {}
    for t in range(1, 32):
        paid = sum(x for book in BOOKS.values() for *_, x in book.cells(after=t - 1, until=t))
        cells |= {f"R{10 * t:04}/C0050": paid, f"R{10 * t:04}/C0060": paid * EXPENSES}
    return cells


def in_json(folder, results, code):
    return [each["cells"] for each in results["templates"] if each["code"] == code]


def in_workbook(folder, results, code):
    """A table starts at its line of column codes, and each of its rows has a code in column B."""
    tables = []
    for row in load_workbook(folder / "out/summary.xlsx")[code].iter_rows(values_only=True):
        if str(row[2]).startswith(("C0", "C1")):
            columns = row
            tables.append({})
        elif str(row[1]).startswith("R0"):
            filled = [(c, x) for c, x in zip(columns[2:], row[2:], strict=True) if x is not None]
            tables[-1] |= {f"{row[1]}/{column}": amount for column, amount in filled}
    return tables


@pytest.mark.parametrize("read", [in_json, in_workbook])
@pytest.mark.parametrize("code", ["S.19.01", "S.17.01", "S.18.01"])
def test_every_filled_cell_of_a_template(folder, results, read, code):
    expected = {
        "S.19.01": [table for book in BOOKS.values() for table in claims_tables(book)],
        "S.17.01": [provisions_table(results)],
        "S.18.01": [cash_flow_table()],
    }[code]
    filled = [table for table in read(folder, results, code) if table]
    assert filled == [money(table) for table in expected]


def test_the_backtest_forecasts_next_year_and_all_later_years(folder):
    rjres(
        "backtest", folder / "spec.yaml", "--as-of", YEAR - 2, "--output", folder / "back",
        "--workers", 1,
    )  # fmt: skip
    motor = figures(folder / "back", "backtest.json")["segments"][0]
    # Three origins and three columns existed at the cut.
    next_year, last = 36e3 * 768 + 33e3 * 1024, 33e3 * 768
    assert (motor["next_year"], motor["total"]) == (next_year, next_year + last)
    methods = {each["method"]: each for each in motor["methods"] if each["total"]}
    assert "odp" in methods
    for each in methods.values():
        assert each["next_year"]["mean"] == money(next_year)
        assert each["total"]["mean"] == money(next_year + last)
