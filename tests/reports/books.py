"""Made-up books of paid and reported claims, and the specs of two closes on them."""

import numpy as np
import yaml

FIRST, LAST = 2018, 2025
SIZES = {"motor": 9e5, "fleet": 3e5, "fire": 2e6, "marine": 1e5, "cyber": 5e4, "legal": 8e4}
RATE, EARLIER_RATE, QUOTA = 0.23, 0.21, 0.3
RESTATED = 1_000


def cumulative(name):
    """Paid and reported claims by origin and development, and the premium."""
    rng = np.random.default_rng(list(SIZES).index(name))
    count = LAST - FIRST + 1
    premium = np.round(SIZES[name] * 1.04 ** np.arange(count))
    means = np.outer(0.7 * premium, 0.4 * 0.6 ** np.arange(count))
    paid = np.round(means * rng.gamma(80, 1 / 80, means.shape)).cumsum(axis=1)
    case = np.round(0.7 * (0.7 * premium[:, None] - means.cumsum(axis=1)))
    return paid, paid + case, premium


def write_book(folder, name, year, restated=0):
    paid, reported, premium = cumulative(name)
    paid[1, 1] += restated
    lines = ["accident year,development,paid,reported,premium"] + [
        f"{FIRST + i},{j + 1},{paid[i, j]:.0f},{reported[i, j]:.0f},{premium[i]:.0f}"
        for i in range(year - FIRST + 1)
        for j in range(year - FIRST + 1 - i)
    ]
    (folder / f"{name}_{year}.csv").write_text("\n".join(lines))
    return {"path": f"{name}_{year}.csv", "basis": "cumulative", "value": "paid"}


def book(folder, name, year, line, restated=0, **keys):
    triangle = write_book(folder, name, year, restated) | {"premium": "premium"}
    return {
        "name": name,
        "line_of_business": line,
        "triangle": triangle,
        "reported": {"value": "reported"},
        **keys,
    }


def write_close(folder, year, segments, **keys):
    spec = {
        "name": f"Year end {year}",
        "valuation_date": f"{year}-12-31",
        "currency": "EUR",
        "output": str(year),
        "sampler": {"draws": 1_000, "burn_in": 200},
        "tail": {"curve": "exponential", "extra_periods": 3},
        "solvency": {"discount": {"rate": 0.04}, "expense_loading": 0.05},
        **keys,
        "segments": segments,
    }
    (folder / f"{year}.yaml").write_text(yaml.safe_dump(spec, sort_keys=False))
    return folder / f"{year}.yaml"


def write_closes(folder):
    """Between them fire's currency rises, legal closes, marine opens and motor is restated."""
    earlier = [
        book(folder, "motor", 2024, 4),
        book(folder, "fleet", 2024, 4, currency="PLN"),
        book(folder, "fire", 2024, 7, currency="PLN"),
        book(folder, "legal", 2024, 10),
    ]
    selected = {2025: {"ultimate": 1.9e6, "reason": "A storm in December."}}
    cover = {"adverse_development": {"attachment": 2.6e6, "limit": 5e5}}
    reported_only = write_book(folder, "cyber", 2025) | {"value": "reported"}
    (folder / "empty.csv").write_text("origin,1,2\n2024,0,0\n2025,0,\n")
    later = [
        book(folder, "motor", 2025, 4, RESTATED, booked=1.2e6, reinsurance={"quota_share": QUOTA}),
        book(folder, "fleet", 2025, 4, currency="PLN", booked=4e5),
        book(
            folder,
            "fire",
            2025,
            7,
            currency="PLN",
            booked=2.8e6,
            selected=selected,
            reinsurance=cover,
        ),
        book(folder, "marine", 2025, 6, booked=1e5, earned={2025: 0.5}),
        {"name": "cyber", "triangle": reported_only},
        {
            "name": "empty",
            "triangle": {"path": "empty.csv", "basis": "cumulative"},
            "negatives": "net",
        },
    ]
    return (
        write_close(folder, 2024, earlier, fx={"PLN": EARLIER_RATE}),
        write_close(
            folder,
            2025,
            later,
            fx={"PLN": RATE},
            previous="2024",
            ifrs17={"confidence": 0.75},
            challengers=["piecewise"],
        ),
    )
