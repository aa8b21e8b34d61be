"""Two quarterly closes, worked by hand. Nothing here calls rjres.

At constant prices each cell is exactly an origin's size times a pattern that falls geometrically
after the first column, and the dispersion is tiny. So the mean of a future cell is that pattern
carried on, at the prices that the spec forecasts. Time is in quarters: 0 is the quarter to March
2026, which was the last close, and 1 the quarter to June.
"""

import math
from dataclasses import dataclass

import numpy as np

LAST, NOW = 0, 1
DATES = ("2026-03-31", "2026-06-30")
ZLOTY = (0.20, 0.25)
DISPERSION = 4.0
QUOTA_SHARE = 0.3
STORM, STORM_PAID, STORM_RESERVE = 5, 9e6, 14e6
"""The origin, what the loss paid in its first quarter, and the case reserve held ever since."""
PREMIUM = 2.4e8
"""Of each origin of motor."""


@dataclass(frozen=True)
class Terms:
    """What one close assumes of a book."""

    inflation: float
    interest: float
    extra_periods: int = 0
    expenses: float = 0.0
    loss_ratio: float | None = None
    """Selected for the storm's origin."""


@dataclass(frozen=True)
class Book:
    sizes: tuple
    """The last origin is new at this close."""
    first: float
    second: float
    decay: float
    inflation: float
    """The yearly rate that prices have in fact kept."""
    terms: tuple
    """At the last close, and at this."""
    most_columns: int = 99
    has_storm: bool = False

    def origins(self, close):
        return len(self.sizes) - 1 + close

    def columns(self, close):
        return min(self.origins(close), self.most_columns)

    def label(self, origin):
        year, quarter = divmod(4 * 2026 + self.time(origin, 0), 4)
        return f"{year}Q{quarter + 1}"

    def time(self, origin, column):
        return origin + column - len(self.sizes) + 2

    def grid(self, close, terms, future=None):
        """The time of each cell, and its amount without the storm, paid or to be paid."""
        origin, column = np.indices(
            (self.origins(close), self.columns(close) + terms.extra_periods)
        )
        pattern = np.where(column == 0, self.first, self.second * self.decay ** (column - 1.0))
        time = self.time(origin, column)
        prices = (1 + self.inflation) ** (np.minimum(time, close) / 4)
        prices *= (1 + (future or terms.inflation)) ** (np.maximum(time - close, 0) / 4)
        return time, np.array(self.sizes)[origin] * pattern * prices

    def paid(self, close):
        time, amounts = self.grid(close, self.terms[close])
        amounts[STORM, 0] += STORM_PAID * self.has_storm
        return np.where(time <= close, amounts, 0.0)[:, : self.columns(close)]

    def case_reserves(self, origin, column):
        storm = STORM_RESERVE if origin == STORM else 0.0
        return 1500 * self.sizes[origin] * 0.7**column + storm

    def modelled(self, close, terms, future=None):
        """The future cells before any judgement."""
        time, amounts = self.grid(close, terms, future)
        return amounts * (time > close)

    def bornhuetter_ferguson(self, close, terms):
        """To the last column. The chain ladder carries past inflation forward."""
        time, amounts = self.grid(close, terms, self.inflation)
        within = np.s_[STORM, : self.columns(close)]
        unpaid = amounts[within] @ (time[within] > close) / amounts[within].sum()
        return PREMIUM * terms.loss_ratio * unpaid

    def future(self, close, terms=None):
        """The mean of each future cell, on the data of that close."""
        terms = terms or self.terms[close]
        cells = self.modelled(close, terms)
        if self.has_storm:
            own, end = cells[STORM].copy(), self.columns(close)
            cells[STORM] += STORM_RESERVE * own / own.sum()
            selected = self.bornhuetter_ferguson(close, terms) - own[:end].sum()
            cells[STORM, :end] += selected * own[:end] / own[:end].sum()
        return cells

    def payments(self, close):
        """By future quarter."""
        cells = self.future(close)
        time = self.time(*np.indices(cells.shape)) - close
        return [cells[time == quarter].sum() for quarter in range(1, time.max() + 1)]

    def values(self, close, terms=None, interest=None):
        """By origin: the best estimate. A quarter's claims are paid in the middle of it."""
        terms = terms or self.terms[close]
        cells = self.future(close, terms)
        years = (self.time(*np.indices(cells.shape)) - close - 0.5) / 4
        factors = (1 + (interest or terms.interest)) ** -years
        return (1 + terms.expenses) * (cells * factors).sum(axis=1)

    def movement(self):
        last, now = self.terms
        opening, first = self.values(LAST).sum(), (1 + last.expenses) * self.payments(LAST)[0]
        remaining = (opening - first / (1 + last.interest) ** (1 / 8)) * (1 + last.interest) ** 0.25
        refitted = self.values(NOW, last)[:-1].sum()
        *reviewed, new = self.values(NOW, now, last.interest)
        actual = self.paid(NOW)[:-1].sum() - self.paid(LAST).sum()
        return {
            "opening": opening,
            "unwind": remaining + first - opening,
            "expected_payments": first,
            "experience": refitted - remaining,
            "assumptions": sum(reviewed) - refitted,
            "new_origins": new,
            "discount_curve": self.values(NOW).sum() - sum(reviewed) - new,
            "closing": self.values(NOW).sum(),
            "actual_payments": actual,
            "expected_claims": self.payments(LAST)[0],
            "claims_development_result": (
                self.future(LAST).sum() - actual - self.future(NOW)[:-1].sum()
            ),
        }

    def sds(self, weight=lambda quarter: 1.0, close=NOW):
        """Of the whole run-off and of its one-year loss, from the linearised model.

        At the latest prices, a cell's log mean is its origin's level, plus a first-column term,
        plus a slope times its column. A large loss and a selection add no spread.
        """
        time, nominal = self.grid(close, self.terms[close])
        origin, column = np.indices(time.shape)
        ahead = (time - close).ravel()
        prices = np.where(ahead > 0, 1 + self.terms[close].inflation, 1 + self.inflation)
        prices = prices ** (ahead / 4)
        means, worth = nominal.ravel() / prices, prices * [weight(each) for each in ahead]
        levels = np.eye(len(time))[origin.ravel()]
        design = np.column_stack([levels, column.ravel() == 0, column.ravel()])

        def information(seen):
            return design[seen].T * means[seen] @ design[seen] / DISPERSION

        def sd(cells, effects):
            shared = (effects * means[cells]) @ design[cells]
            parameter = shared @ np.linalg.solve(information(ahead <= 0), shared)
            return math.sqrt(DISPERSION * effects**2 @ means[cells] + parameter)

        year, later = (ahead > 0) & (ahead <= 4), ahead > 4
        gradient = (means * worth)[later] @ design[later]
        revision = design[year] @ np.linalg.solve(information(ahead <= 4), gradient) / DISPERSION
        return sd(ahead > 0, worth[ahead > 0]), sd(year, worth[year] + revision)


MOTOR = Book(
    (30e3, 36e3, 33e3, 42e3, 45e3, 39e3, 48e3, 51e3), 500, 1000, 0.75, 0.12,
    (Terms(0.30, 0.09, 4, loss_ratio=0.85), Terms(0.06, 0.14, 3, loss_ratio=0.80)),
    has_storm=True,
)  # fmt: skip
"""In euros, with both treaties. It has no expenses, so that none is ceded."""
FIRE = Book(
    (90e3, 80e3, 120e3, 110e3, 100e3, 130e3, 140e3), 1300, 900, 0.5, 0.20,
    (Terms(0.20, 0.16, expenses=0.25), Terms(0.20, 0.11, expenses=0.35)),
    most_columns=5,
)  # fmt: skip
"""In zlotys, with a priori ultimates that are right. Its oldest origins are finished."""
SOLD = Book(
    (20e3, 25e3, 22e3, 27e3, 24e3, 21e3, 0), 700, 800, 0.6, 0.05,
    (Terms(0.05, 0.16, expenses=0.25),),
    most_columns=5,
)  # fmt: skip
"""In zlotys. This close no longer has it."""


def cover():
    """It attaches at the mean of the retained run-off, and is three of its sds wide."""
    kept = 1 - QUOTA_SHARE
    return float(kept * MOTOR.future(NOW).sum()), 3 * kept * MOTOR.sds()[0]


def booked():
    """One sd above the mean."""
    return float(MOTOR.future(NOW).sum() + MOTOR.sds()[0])


def segment(folder, name, book, close, line):
    """Writes the book's claims, and gives its keys."""
    terms, paid = book.terms[close], book.paid(close).cumsum(axis=1)
    rows = ["origin,development,paid,reported,premium"] + [
        f"{book.label(i)},{j + 1},{paid[i, j]},{paid[i, j] + book.case_reserves(i, j)},{PREMIUM}"
        for i, j in np.ndindex(paid.shape)
        if book.time(i, j) <= close
    ]
    (folder / (path := f"{name}_{close}.csv")).write_text("\n".join(rows))
    return {
        "name": name,
        "line_of_business": line,
        "triangle": {"path": path, "basis": "cumulative", "value": "paid"},
        "tail": {"curve": "exponential", "extra_periods": terms.extra_periods},
        "inflation": {"past": book.inflation, "future": terms.inflation},
        "solvency": {"discount": {"rate": terms.interest}, "expense_loading": terms.expenses},
    }


def spec(folder, close, draws):
    motor, label = segment(folder, "motor", MOTOR, close, 4), MOTOR.label(STORM)
    motor["triangle"]["premium"] = "premium"
    storm = {"origin": label, "development": 1, "paid": STORM_PAID, "reserve": STORM_RESERVE}
    selection = {"method": "bornhuetter_ferguson", "loss_ratio": MOTOR.terms[close].loss_ratio}
    motor |= {
        "reported": {"value": "reported"},
        "large_losses": [storm | {"reason": "A storm."}],
        "selected": {label: selection | {"reason": "Pricing expects it."}},
        "reinsurance": {"quota_share": QUOTA_SHARE},
    }
    ultimates = FIRE.grid(close, FIRE.terms[close])[1].sum(axis=1).tolist()
    fire = segment(folder, "fire", FIRE, close, 7)
    fire |= {"currency": "PLN", "priors": {"ultimates": ultimates, "row_cv": 0.001}}
    keys = {
        "output": DATES[close],
        "valuation_date": DATES[close],
        "currency": "EUR",
        "fx": {"PLN": ZLOTY[close]},
        "dispersion": DISPERSION,
        "sampler": {"draws": draws // 4, "burn_in": 500},
        "ifrs17": {"confidence": 0.75},
    }
    if close == LAST:
        sold = segment(folder, "sold", SOLD, close, 8) | {"currency": "PLN"}
        return keys | {"segments": [motor, fire, sold]}
    attachment, limit = cover()
    motor["reinsurance"]["adverse_development"] = {"attachment": attachment, "limit": limit}
    motor["booked"] = booked()
    return keys | {"previous": DATES[LAST], "segments": [motor, fire]}
