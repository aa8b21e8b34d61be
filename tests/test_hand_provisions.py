"""The books of test_hand_case.py, taken by hand to the whole technical provisions.

Motor is in euros on the adjusted curve, with two years of cover left. The fire treaty is in złoty
at a flat rate. Both are reinsured, with reinsurers of different credit. Income protection has
motor's claims, and no reinsurer. The capital is the standard formula's, so only means are drawn.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
import yaml
from openpyxl import load_workbook

from tests import test_hand_case as hand
from tests.reports import pack_figures
from tests.reports.sheets import table, tables, words
from tests.reports.taxonomy import check_sums
from tests.reports.test_headings import TOTALS, under
from tests.runs import figures, rjres

LOADING, FLAT, YEARS = hand.EXPENSES, 0.2, 8
CATASTROPHE, LAPSE, HEALTH_CATASTROPHE, HEALTH_LAPSE = 60e6, 40e6, 30e6, 20e6
STEPS = {4: 0.012, 5: 0.042}


@dataclass(frozen=True)
class Part:
    """Amounts are in its own currency, and lists are by future year."""

    book: hand.Book
    line: int
    column: str
    sigmas: tuple
    """Premium, with any 80%; and reserve."""
    unearned: float
    future: float
    term: int
    """The years of cover left."""
    next_year: float
    last_year: float
    year_before: float
    ceded: float = 0.0
    step: int | None = None
    rate: float = 1.0

    def start(self, t):
        return hand.year_end(hand.ADJUSTED, t) if self.rate == 1 else (1 + FLAT) ** -t

    def middle(self, t):
        return math.sqrt(self.start(t) * self.start(t + 1))

    def value(self, flows, t=0):
        return sum(x * self.middle(k) for k, x in enumerate(flows) if k >= t) / self.start(t)

    def occurring(self, years):
        """The payments on the cover's claims of its first years, at a loss ratio of 65%."""
        paid, shares = np.zeros(YEARS), np.array(self.book.pattern) / sum(self.book.pattern)
        for year in range(min(years, self.term)):
            paid[year : year + len(shares)] += 0.65 * self.earned[year] * shares
        return paid

    @cached_property
    def earned(self):
        return (self.unearned + self.future) / self.term * (np.arange(YEARS) < self.term)

    @cached_property
    def flows(self):
        claims = self.occurring(self.term)
        premiums = self.earned * self.future / (self.unearned + self.future)
        return {
            "claims": claims,
            "expenses": LOADING * claims + 0.08 * self.earned + 0.15 * premiums,
            "premiums": premiums,
            "ceded_claims": self.ceded * claims,
            "ceded_premiums": self.ceded * premiums,
        }

    @cached_property
    def past(self):
        return np.pad(self.book.payments, (0, YEARS - len(self.book.payments)))

    @property
    def cover(self):
        return self.flows["claims"] + self.flows["expenses"] - self.flows["premiums"]

    @property
    def ceded_cover(self):
        return self.flows["ceded_claims"] - self.flows["ceded_premiums"]

    def default(self, flows):
        """Article 61. The modified duration times the value is minus the value's derivative."""
        if self.step is None:
            return 0.0
        slope = 0.0
        for k, x in enumerate(flows):
            spot = self.middle(k) ** (-1 / (k + 0.5)) - 1
            slope += x * ((1 + spot - 1e-6) ** -(k + 0.5) - (1 + spot + 1e-6) ** -(k + 0.5)) / 2e-6
        return 0.5 * STEPS[self.step] / (1 - STEPS[self.step]) * slope

    def charges(self, t, net):
        """Premium and reserve capital, in euros."""
        kept = 1 - self.ceded * net
        premium = kept * self.value(self.earned, t)
        if t == 0:
            later = kept * self.value(self.earned, 1) * self.start(1)
            premium = max(self.next_year, self.last_year) * kept / (1 - self.ceded) + later
        reserve = (kept + LOADING) * self.value(self.past + self.occurring(t), t)
        return 3 * self.rate * self.sigmas[0] * premium, 3 * self.rate * self.sigmas[1] * reserve

    def recoverable(self, t):
        return self.rate * self.value(self.ceded * self.past + self.ceded_cover, t)

    def best_estimate(self, t):
        return self.rate * self.value((1 + LOADING) * self.past + self.cover, t)


MOTOR_CLAIMS, FIRE_CLAIMS = hand.BOOKS.values()
PARTS = {
    "motor": Part(MOTOR_CLAIMS, 4, "C0050", (0.08, 0.09), 3e8, 1e8, 2, 5e8, 4e8, 2e8, 0.3, 4),
    "fire treaty": Part(
        FIRE_CLAIMS, 19, "C0080", (0.064, 0.1), 2e8, 6e7, 1, 2e8, 3e8, 3e8, 0.5, 5, rate=0.25
    ),
    "income": Part(MOTOR_CLAIMS, 2, "C0030", (0.085, 0.14), 1e7, 9e7, 1, 1e8, 9e7, 8e7),
}
MOTOR, FIRE, INCOME = PARTS.values()


def root(first, second, correlation):
    return math.sqrt(first**2 + second**2 + 2 * correlation * first * second)


def underwriting(t, net):
    """The non-life module and the health one."""
    motor, fire, income = (root(*part.charges(t, net), 0.5) for part in PARTS.values())
    to_earn = [sum(p.rate * p.value(p.earned, year) for p in (MOTOR, FIRE)) for year in (0, t)]
    left, health_left = to_earn[1] / to_earn[0], t == 0
    non_life = root(root(root(motor, fire, 0.25), CATASTROPHE * left, 0.25), LAPSE * left, 0)
    health = root(income, HEALTH_LAPSE * health_left, 0)
    return non_life, root(health, HEALTH_CATASTROPHE * health_left, 0.25)


def default_capital(t):
    """Articles 192, 200 and 201, and each reinsurer's loss on default."""
    saved = math.hypot(*underwriting(t, False)) - math.hypot(*underwriting(t, True))
    both = MOTOR.recoverable(t) + FIRE.recoverable(t)
    losses = {
        STEPS[p.step]: 0.5 * p.recoverable(t) * (1 + 0.5 * saved / both) for p in (MOTOR, FIRE)
    }
    variance = sum(1.5 * p * (1 - p) / (2.5 - p) * loss**2 for p, loss in losses.items()) + sum(
        p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * losses[p] * losses[q]
        for p in losses
        for q in losses
    )
    assert 0.07 < math.sqrt(variance) / sum(losses.values()) <= 0.2
    return 5 * math.sqrt(variance), [*losses.values(), 0]


def capital(t):
    """The year's figures, and each part's share of the total."""
    parts = PARTS.values()
    non_life, health = underwriting(t, True)
    default, losses = default_capital(t)
    written = math.hypot(non_life, health)
    basic = math.sqrt(written**2 + default**2 + default * (non_life + 0.5 * health))
    earned = [p.rate * (p.earned[t - 1] if t else p.last_year / (1 - p.ceded)) for p in parts]
    growth = 0 if t else sum(earned) - 1.2 * sum(p.rate * p.year_before for p in parts)
    provisions = [p.best_estimate(t) for p in parts]
    by_premium = sum(earned) + growth > sum(provisions)
    assert by_premium == (t == 0), "Each base must decide in some year."
    operational = min(0.3 * basic, 0.03 * max(sum(earned) + growth, sum(provisions)))
    alone = [root(*p.charges(t, True), 0.5) for p in parts]
    weights = sum(
        charge * np.array(basis) / sum(basis)
        for charge, basis in (
            (written, alone),
            (default, losses),
            (operational, earned if by_premium else provisions),
        )
    )
    premium, reserve = (
        math.hypot(root(motor, fire, 0.25), income)
        for motor, fire, income in zip(*(p.charges(t, True) for p in parts), strict=True)
    )
    found = {"premium": premium, "reserve": reserve, "non_life": non_life, "health": health}
    found |= {"underwriting": written, "default": default, "basic": basic}
    found |= {"operational": operational, "total": basic + operational}
    return found, weights / weights.sum()


def margins(cost=0.06, decay=1.0):
    """By part. The złoty's is on the basic euro curve too."""
    total = sum(
        cost * decay**t * hand.year_end(hand.BASIC, t + 1) * found["total"] * shares
        for t, (found, shares) in enumerate(map(capital, range(YEARS)))
    )
    return dict(zip(PARTS, total.tolist(), strict=True))


def provisions(name):
    """In euros."""
    p, margin = PARTS[name], margins()[name]
    default = p.rate * (p.default(p.ceded * p.past) + p.default(p.ceded_cover))
    gross, recoverables = p.best_estimate(0) + margin, p.recoverable(0) - default
    return {
        "claims_provision": p.rate * (1 + LOADING) * p.value(p.past),
        "premium_provision": p.rate * p.value(p.cover),
        "risk_margin": margin,
        "technical_provisions": gross,
        "recoverables": recoverables if p.ceded else None,
        "default_adjustment": default if p.ceded else None,
        "net_technical_provisions": gross - recoverables,
    }


def supplied(record, keys):
    return {key: record[key] for key in keys if record[key] is not None}


def money(expected):
    """At a quarter of test_hand_case.py's draws, so with twice its errors."""
    return pytest.approx(expected, rel=4e-5, abs=1e-6)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hand_provisions")
    spec = yaml.safe_load(hand.write_inputs(folder).read_text(encoding="utf-8"))
    spec["segments"].append(spec["segments"][0] | {"name": "income"})
    for keys, p in zip(spec["segments"], PARTS.values(), strict=True):
        ratios = {"loss_ratio": 0.65, "expense_ratio": 0.08, "acquisition_ratio": 0.15}
        cover = {"unearned_premium": p.unearned, "future_premium": p.future, "months": 12 * p.term}
        volume = {"next_year": p.next_year, "last_year": p.last_year}
        keys |= {"line_of_business": p.line, "unexpired": cover | ratios}
        keys["premiums"] = volume | {"gross_year_before": p.year_before}
        if p.ceded:
            keys["reinsurance"] = {"quota_share": p.ceded, "credit_quality": p.step}
    spec["segments"][1] |= {"currency": "PLN", "solvency": {"discount": {"rate": FLAT}}}
    spec["solvency"] |= {"risks": "all", "capital": "standard_formula"}
    spec["sampler"]["draws"] //= 4
    given = {"catastrophe": CATASTROPHE, "health_catastrophe": HEALTH_CATASTROPHE}
    spec |= {"fx": {"PLN": FIRE.rate}}
    spec |= {"portfolio": given | {"lapse": LAPSE, "health_lapse": HEALTH_LAPSE}}
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    rjres("run", folder / "spec.yaml", "--workers", 1)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return figures(folder / "out")


@pytest.mark.parametrize("place", range(3))
def test_the_premium_provision_and_the_default_adjustments(results, place):
    p, segment = list(PARTS.values())[place], results["segments"][place]
    found = segment["premium_provision"]
    for key, flows in p.flows.items():
        shown = [flow[key] for flow in found["cash_flows"]]
        assert np.pad(shown, (0, YEARS - len(shown))) == money(flows), key
    expected = {key: p.value(p.flows[key]) for key in ("claims", "expenses", "premiums")}
    expected |= {
        "best_estimate": p.value(p.cover),
        "ceded_best_estimate": p.value(p.ceded_cover) if p.ceded else None,
        "default_adjustment": p.default(p.ceded_cover) if p.ceded else None,
    }
    assert supplied(found, expected) == money(supplied(expected, expected))
    if p.ceded:
        assert segment["net"]["default_adjustment"] == money(p.default(p.ceded * p.past))
        assert segment["net"]["ceded_best_estimate"] == money(p.value(p.ceded * p.past))


def test_each_risk_runs_off_on_its_own_driver(results):
    sheet = results["balance_sheet"]
    assert len(sheet["years"]) == YEARS
    for t, year in enumerate(sheet["years"]):
        expected = capital(t)[0]
        expected["cost"] = 0.06 * hand.year_end(hand.BASIC, t + 1) * expected["total"]
        assert {key: year[key] for key in expected} == money(expected), t
    assert sheet["capital"].items() <= sheet["years"][0].items()


def test_the_balance_sheet(results):
    sheet, expected = results["balance_sheet"], {name: provisions(name) for name in PARTS}
    for found, own in zip(sheet["segments"], expected.values(), strict=True):
        assert supplied(found, own) == money(supplied(own, own))
    total = {key: sum(own[key] or 0 for own in expected.values()) for key in expected["motor"]}
    assert {key: sheet[key] for key in total} == money(total)
    rules = {"eu_2016": margins(), "eu_2027": margins(0.0475, 0.96), "uk": margins(0.04)}
    assert {rule["regime"]: rule["risk_margin"] for rule in sheet["margins"]} == money(
        {regime: sum(by_part.values()) for regime, by_part in rules.items()}
    )
    alone = results["portfolio"]["net"]["solvency"]["risk_margin"]
    assert sheet["reserve_risk_margin"] == pytest.approx(alone)
    assert sheet["missing"] == []


def provisions_table():
    cells = {}
    for name, p in PARTS.items():
        own, accepted = provisions(name), p.line > 12
        claims, premium = own["claims_provision"], own["premium_provision"]
        ceded = p.rate * p.value(p.ceded * p.past), p.rate * p.value(p.ceded_cover)
        after = (
            ceded[0] - p.rate * p.default(p.ceded * p.past),
            ceded[1] - p.rate * p.default(p.ceded_cover),
        )
        rows = {
            "R0060": premium, "R0080" if accepted else "R0070": premium,
            "R0150": premium - after[1], "R0160": claims, "R0180" if accepted else "R0170": claims,
            "R0200": ceded[0], "R0210": ceded[0], "R0240": after[0], "R0250": claims - after[0],
            "R0260": claims + premium, "R0270": claims + premium - sum(after),
            "R0280": own["risk_margin"], "R0320": own["technical_provisions"], "R0330": sum(after),
            "R0340": own["net_technical_provisions"],
            "R0370": p.rate * p.value(p.flows["claims"]),
            "R0380": p.rate * p.value(p.flows["expenses"]),
            "R0390": p.rate * p.value(p.flows["premiums"]),
            "R0410": p.rate * p.value(p.past), "R0420": p.rate * LOADING * p.value(p.past),
        }  # fmt: skip
        rows |= {"R0100": ceded[1], "R0110": ceded[1], "R0140": after[1]}
        for row, amount in rows.items():
            cells[f"{row}/{p.column}"] = amount
            cells[f"{row}/C0180"] = cells.get(f"{row}/C0180", 0) + amount
        cells |= {f"R0350/{p.column}": 1, f"R0360/{p.column}": 1}
    return cells


def cash_flow_table():
    def columns(p):
        recoverable = -p.flows["ceded_premiums"]
        for claims, ceded in ((p.past, p.ceded * p.past), (p.flows["claims"], p.ceded_cover)):
            recoverable = recoverable + claims * (p.ceded - p.default(ceded) / p.value(claims))
        flows = [p.flows[key] for key in ("claims", "expenses", "premiums")]
        return p.rate * np.array([*flows, p.past, LOADING * p.past, recoverable])

    total = np.pad(sum(map(columns, PARTS.values())), [(0, 0), (0, 31 - YEARS)])
    codes = ("C0010", "C0020", "C0030", "C0050", "C0060", "C0090")
    return {f"R{10 * t + 10:04}/{codes[n]}": x for (n, t), x in np.ndenumerate(total)}


@pytest.mark.parametrize("read", [hand.in_json, hand.in_workbook])
def test_every_filled_cell_of_the_templates(folder, results, read):
    assert read(folder, results, "S.17.01") == [money(provisions_table())]
    assert read(folder, results, "S.18.01") == [money(cash_flow_table())]


def test_the_taxonomys_sums_hold(results):
    assert check_sums(results) > 60


def test_the_pack_shows_these_figures_and_one_risk_margin(folder, results):
    pack, sheet = load_workbook(folder / "out/summary.xlsx"), results["balance_sheet"]
    assert pack_figures.check_tiles(pack["Overview"], results)[:2] == [
        *("Technical provisions", "Net of reinsurance")
    ]
    assert tables(pack["Overview"])[0][0] == "Technical provisions"
    checked = pack_figures.check_statements(pack, results)
    assert {*pack_figures.SUPPLIED, *pack_figures.WITH_PREMIUMS} <= checked
    assert "Not supplied" not in words(pack["Overview"])
    whole = under(pack, "Risk margin", (*TOTALS, "All risks"))
    assert whole == pytest.approx(dict.fromkeys(("Overview", "Risk margin"), sheet["risk_margin"]))
    alone = under(pack, "Reserve-risk margin", TOTALS)
    assert alone["Overview"] == alone["Provisions"] == pytest.approx(sheet["reserve_risk_margin"])
    shown = table(pack["Risk"], "The capital that")
    for key in ("reserve", "premium", "underwriting", "default", "operational", "total"):
        heading = f"{key.title()} risk" if key in ("reserve", "premium") else key.title()
        assert shown[2][heading] == pytest.approx(sheet["years"][1][key])


def test_it_reruns_from_its_folder(folder):
    assert "same figures" in rjres("verify", folder / "out", "--rerun", "--workers", 1).stdout
