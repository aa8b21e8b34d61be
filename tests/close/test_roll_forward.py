"""Two closes worked by hand: IFRS 17, the net walk and the technical provisions.

Each triangle is an origin's size times a geometric pattern, with a tiny dispersion, so its mean
future cells are that pattern carried on. The second close revises the sizes, and has other curves,
loadings, treaties and exchange rates. Every line is worked from the cells, and none as a remainder.
"""

from dataclasses import dataclass

import numpy as np
import openpyxl
import pytest

from tests.closes import draws, reruns, run, triangle
from tests.reports.sheets import tables

PATTERN = (500, 1024, 768, 576, 432, 324, 243)
LINES = ("incurred", "past_service", "non_performance", "finance_expense", "exchange_rates", "paid")


@dataclass(frozen=True)
class Basis:
    rates: tuple
    loading: float

    def factor(self, years):
        """The forward rate is constant within a year."""
        logs = [0, *(t * np.log1p(rate) for t, rate in enumerate(self.rates, 1))]
        return np.exp(-np.interp(years, range(len(logs)), logs))

    def value(self, payments, after=0):
        """Of mid-year payments, valued `after` years along the curve."""
        times = after + 0.5 + np.arange(payments.shape[-1])
        return float((payments * self.factor(times)).sum() / self.factor(after))


@dataclass(frozen=True)
class YearEnd:
    year: int
    sizes: tuple
    ifrs: Basis
    solvency: Basis
    ceded: float
    default: float
    rate: float
    unearned: float

    @property
    def cells(self):
        return np.outer(self.sizes, PATTERN)

    @property
    def future(self):
        """By origin and year of payment."""
        count = len(self.sizes)
        rows = enumerate(self.cells)
        return np.array([np.r_[row[count - i :], np.zeros(count - i)] for i, row in rows])

    @property
    def last_diagonal(self):
        return np.array([row[len(self.sizes) - 1 - i] for i, row in enumerate(self.cells)])

    def allowance(self, basis):
        """Article 61: half of the odds of default, times the modified duration and the value."""
        times = 0.5 + np.arange(len(PATTERN))
        spot = basis.factor(times) ** (-1 / times)
        exposed = self.ceded * self.future.sum(axis=0) * basis.factor(times) @ (times / spot)
        return 0.5 * self.default / (1 - self.default) * exposed


def rising(first, step):
    return tuple(first + step * t for t in range(8))


THEN = YearEnd(
    2024, (30e3, 36e3, 33e3, 42e3, 45e3), Basis(rising(0.06, 0.015), 0.2),
    Basis(rising(0.03, 0.01), 0.35), ceded=0.3, default=0.042, rate=0.25, unearned=9e7,
)  # fmt: skip
NOW = YearEnd(
    2025, (31e3, 34e3, 37e3, 46e3, 52e3, 50e3), Basis(rising(0.14, -0.01), 0.3),
    Basis(rising(0.09, -0.005), 0.4), ceded=0.4, default=0.012, rate=0.2, unearned=12e7,
)  # fmt: skip


def money(expected):
    """Of a book of 3e8. A mean's Monte Carlo error is under 1,000."""
    return pytest.approx(expected, abs=4_000)


def close(folder, at, **keys):
    count = len(at.sizes)
    seen = np.add.outer(range(count), range(count)) < count
    paid = np.where(seen, at.cells[:, :count].cumsum(axis=1), np.nan)
    for name in ("ifrs", "solvency"):
        rows = (f"{t},{rate}" for t, rate in enumerate(getattr(at, name).rates, 1))
        (folder / f"{name}{at.year}.csv").write_text("\n".join(["maturity,rate", *rows]))
    book = triangle(folder, paid, 2020, name=f"{at.year}.csv")
    abroad = {
        "currency": "PLN",
        "ifrs17": {"discount": {"path": f"ifrs{at.year}.csv"}, "expense_loading": at.ifrs.loading},
        "reinsurance": {"quota_share": at.ceded, "default_probability": at.default},
        "unexpired": {"unearned_premium": at.unearned, "loss_ratio": 0.7, "months": 18},
    }
    return run(
        folder,
        book | abroad,
        book | {"name": "home", "line_of_business": 7},
        currency="EUR",
        fx={"PLN": at.rate},
        dispersion=4.0,
        sampler={"draws": 4_000, "burn_in": 200},
        tail={"curve": "exponential", "extra_periods": len(PATTERN) - count},
        ifrs17={"confidence": 0.9, "discount": {"rate": 0.1}, "expense_loading": 0.1},
        solvency={
            "discount": {"path": f"solvency{at.year}.csv"},
            "expense_loading": at.solvency.loading,
            "capital": "standard_formula",
        },
        **keys,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("roll_forward")


@pytest.fixture(scope="module")
def closes(folder):
    return close(folder, THEN, output="last"), close(folder, NOW, previous="last")


def by_hand(old, new, then=1.0, now=1.0, loaded=True):
    """The lines of the present value, for the shares `then` and `now` of the claims."""
    before, after = (1 + basis.loading * loaded for basis in (old, new))
    opening, future, paid = (
        then * THEN.future.sum(axis=0),
        now * NOW.future,
        now * NOW.last_diagonal,
    )
    # The opening figure earns a year's interest, except on what is paid at mid-year.
    interest = old.value(opening) * (1 / old.factor(1) - 1)
    interest -= opening[0] * (old.factor(0.5) / old.factor(1) - 1)
    return {
        "opening": before * old.value(opening),
        "incurred": after * (old.value(future[-1], 1) + paid[-1]),
        "past_service": after * (old.value(future[:-1], 1) + paid[:-1].sum())
        - before * (old.value(opening[1:], 1) + opening[0]),
        "non_performance": 0.0,
        "finance_expense": before * interest + after * (new.value(future) - old.value(future, 1)),
        "exchange_rates": 0.0,
        "paid": -after * paid.sum(),
        "closing": after * new.value(future),
    }


def held_by_hand():
    lines = by_hand(THEN.ifrs, NOW.ifrs, THEN.ceded, NOW.ceded, loaded=False)
    then, now = THEN.allowance(THEN.ifrs), NOW.allowance(NOW.ifrs)
    ends = {"opening": lines["opening"] - then, "closing": lines["closing"] - now}
    return lines | ends | {"non_performance": then - now}


def in_euros(lines):
    return {name: NOW.rate * amount for name, amount in lines.items()} | {
        "opening": THEN.rate * lines["opening"],
        "exchange_rates": (NOW.rate - THEN.rate) * lines["opening"],
    }


def test_each_line_of_the_present_value(closes):
    found = closes[1]["segments"][0]["ifrs17"]
    assert found["roll_forward"]["present_value"] == money(by_hand(THEN.ifrs, NOW.ifrs))
    assert found["reinsurance_held"]["roll_forward"]["present_value"] == money(held_by_hand())


def test_each_line_of_the_total_with_exchange_rates(closes):
    total, flat = closes[1]["ifrs17"], Basis(rising(0.1, 0), 0.1)
    abroad, home = in_euros(by_hand(THEN.ifrs, NOW.ifrs)), by_hand(flat, flat)
    assert total == closes[1]["portfolio"]["ifrs17"]
    assert total["roll_forward"]["present_value"] == money({n: abroad[n] + home[n] for n in home})
    held = total["reinsurance_held"]["roll_forward"]["present_value"]
    assert held == money(in_euros(held_by_hand()))


def test_the_risk_adjustment_is_on_its_own_basis_and_is_shared_out(folder, closes):
    segment, total, drawn = closes[1]["segments"][0], closes[1]["ifrs17"], draws(folder)
    found, loading = segment["ifrs17"], NOW.ifrs.loading
    assert drawn["run_off"].mean() == money((1 + loading) * NOW.ifrs.value(NOW.future))
    risk = np.quantile(drawn["run_off"], 0.9) - drawn["run_off"].mean()
    assert found["risk_adjustment"] == segment["risk_adjustment"]["amount"] == pytest.approx(risk)
    passed = found["reinsurance_held"]["risk_adjustment"]
    assert passed == pytest.approx(risk * NOW.ceded / (1 + loading))
    sds = np.array([origin["sd"] for origin in segment["by_origin"]])
    shares = [origin["risk_adjustment"] for origin in found["by_origin"]]
    assert shares == pytest.approx(risk * sds / sds.sum())
    assert found["roll_forward"]["risk_adjustment"]["incurred"] == pytest.approx(shares[-1])

    apart = np.array([NOW.rate * risk, closes[1]["segments"][1]["ifrs17"]["risk_adjustment"]])
    kept = total["risk_adjustment"] / apart.sum()
    assert 0.7 < kept < 0.98
    assert [each["risk_adjustment"] for each in total["segments"]] == pytest.approx(kept * apart)
    assert total["segments"][0]["by_origin"][-1]["risk_adjustment"] == pytest.approx(
        kept * NOW.rate * shares[-1]
    )
    signed, lines = closes[0]["ifrs17"]["segments"], total["roll_forward"]["risk_adjustment"]
    moved = signed[0]["risk_adjustment"] * (NOW.rate / THEN.rate - 1)
    assert lines["exchange_rates"] == pytest.approx(moved)
    newest = sum(each["by_origin"][-1]["risk_adjustment"] for each in total["segments"])
    assert lines["incurred"] == pytest.approx(newest)


def test_every_column_opens_as_signed_and_adds_to_the_closing_figure(closes):
    def sides(results):
        for each in (*results["segments"], results):
            yield from filter(None, (each["ifrs17"], each["ifrs17"]["reinsurance_held"]))

    pairs = list(zip(*map(sides, closes), strict=True))
    assert len(pairs) == 5
    for then, now in pairs:
        for part in ("present_value", "risk_adjustment"):
            column = now["roll_forward"][part]
            assert column["opening"] == pytest.approx(then[part], rel=1e-12)
            assert column["closing"] == pytest.approx(now[part], rel=1e-12)
            assert sum(column[n] for n in ("opening", *LINES)) == pytest.approx(now[part], rel=1e-9)
            assert sum(o[part] for o in now["by_origin"] or now["segments"]) == pytest.approx(
                now[part]
            )


def test_each_step_of_the_net_walk(closes):
    old, new, opening = THEN.solvency, NOW.solvency, THEN.future.sum(axis=0)
    before, after = 1 - THEN.ceded + old.loading, 1 - NOW.ceded + new.loading
    earlier, remaining = old.value(NOW.future[:-1], 1), old.value(opening[1:], 1)
    # The last close's two extra periods, past today's six columns, reach an eighth.
    eighth = np.diag(0.75 * NOW.cells[:-1, -1], 1)[:-1]
    refitted = earlier + old.value(eighth, 1)
    allowed = THEN.allowance(old), NOW.allowance(new)
    steps = {
        "opening": before * old.value(opening) + allowed[0],
        "unwind": before * (remaining + opening[0] - old.value(opening)),
        "expected_payments": before * opening[0],
        "experience": before * (refitted - remaining),
        "assumptions": after * earlier - before * refitted,
        "new_origins": after * old.value(NOW.future[-1], 1),
        "discount_curve": after * (new.value(NOW.future) - old.value(NOW.future, 1)),
        "default_adjustment": allowed[1] - allowed[0],
        "exchange_rates": 0.0,
        "closing": after * new.value(NOW.future) + allowed[1],
        "actual_payments": (1 - NOW.ceded) * NOW.last_diagonal[:-1].sum(),
    }
    abroad, home = (segment["movement"] for segment in closes[1]["segments"])
    assert abroad["net"] == money(steps)
    assert home["net"] is None
    total = {name: amount + home.get(name, 0) for name, amount in in_euros(steps).items()}
    assert closes[1]["portfolio"]["movement"]["net"] == money(total)


def test_the_technical_provisions_move_from_one_balance_sheet_to_the_next(closes):
    then, now = (results["balance_sheet"] for results in closes)
    found, moved = closes[1]["portfolio"]["movement"]["provisions"], NOW.rate / THEN.rate
    abroad = found.pop("segments")[0]
    for name, part in found.items():
        assert (part["opening"], part["closing"]) == pytest.approx((then[name], now[name]))
        assert sum(part.values()) == pytest.approx(2 * now[name])
        assert part["exchange_rates"] == pytest.approx(then["segments"][0][name] * (moved - 1))
        assert part["scope"] == 0
    last, signed = closes[0]["segments"][0], then["segments"][0]
    assert abroad["premium_provision"]["run_off"] == pytest.approx(
        -12 / 18 * NOW.rate * last["premium_provision"]["best_estimate"]
    )
    first_year = (
        last["net"]["solvency"]["years"][0]["cost"] / last["net"]["solvency"]["risk_margin"]
    )
    assert abroad["risk_margin"]["run_off"] == pytest.approx(
        -first_year * signed["risk_margin"] * moved
    )
    old, opening = THEN.solvency, THEN.future.sum(axis=0)
    claims = NOW.rate * (old.value(opening[1:], 1) - old.value(opening))
    assert abroad["claims_provision"]["run_off"] == money((1 + old.loading) * claims)
    cover = last["premium_provision"]
    expired = 12 / 18 * NOW.rate * (cover["ceded_best_estimate"] - cover["default_adjustment"])
    assert abroad["recoverables"]["run_off"] == money(THEN.ceded * claims - expired)


def test_claims_development_has_both_closes_ultimates(closes):
    total = closes[1]["ifrs17"]
    for table, then, now in (
        (total["development"], 1 + NOW.rate, 1 + NOW.rate),
        (total["net_development"], *(1 + NOW.rate * (1 - at.ceded) for at in (THEN, NOW))),
    ):
        assert [year["origin"] for year in table["years"]] == list(map(str, range(2020, 2026)))
        for i, year in enumerate(table["years"]):
            known = [*(then * THEN.cells.sum(axis=1)[i : i + 1]), now * NOW.cells[i].sum()]
            assert year["ultimates"] == money([None] * (4 - i) + known)
            assert year["reserve"] == money(now * NOW.future[i].sum())
            assert year["paid"] == pytest.approx(now * NOW.cells[i, : 6 - i].sum())


def test_the_workbook_shows_those_figures(folder, closes):
    total, book = closes[1]["ifrs17"], openpyxl.load_workbook(folder / "out/summary.xlsx")
    held, found = total["reinsurance_held"], dict(tables(book["IFRS 17"]))
    for row, line in zip(found["Roll-forward"], ("opening", *LINES, "closing"), strict=True):
        value, risk, ceded, passed = (
            side["roll_forward"][part][line]
            for side in (total, held)
            for part in ("present_value", "risk_adjustment")
        )
        net = value + risk - ceded - passed
        assert list(row.values())[1:] == pytest.approx(
            [value, risk, value + risk, ceded, passed, ceded + passed, net]
        )
    for title, side in (("The liability for incurred claims", total), ("Reinsurance held", held)):
        row = found[title][-1]
        steps = ("Undiscounted claims", "Expenses", "Discount", "Failure to pay")
        assert sum(row.get(step, 0) for step in steps) == pytest.approx(side["present_value"])
        assert row["Carrying amount"] == pytest.approx(side["carrying_amount"])

    carried = total["carrying_amount"], total["carrying_amount"] - held["carrying_amount"]
    for (_, rows), amount in zip(tables(book["Development"]), carried, strict=True):
        ties = [row["Total"] for row in rows if row["Total"] is not None][2:]
        assert (sum(ties[:-1]), ties[-1]) == pytest.approx((amount, amount))

    moved = dict(tables(book["Movement"]))
    signed = closes[0]["segments"][0]["solvency"]["best_estimate"]
    assert list(moved["The last close in other currencies"][0].values())[2:] == pytest.approx(
        [signed, THEN.rate, signed * THEN.rate, NOW.rate]
    )
    for title in ("The best estimate", "The net best estimate"):
        for row in moved[title]:
            *steps, closing = list(row.values())[1:]
            assert sum(steps) == pytest.approx(closing)
    assert moved["The best estimate"][0]["Last close"] == pytest.approx(signed * THEN.rate)
    assert [row["Technical provisions"] for row in moved["The technical provisions"]][::4] == (
        pytest.approx([results["balance_sheet"]["technical_provisions"] for results in closes])
    )


def test_the_folder_alone_gives_the_same_figures_again(folder, closes):
    for curve in folder.glob("ifrs*.csv"):
        curve.unlink()
    assert reruns(folder)
