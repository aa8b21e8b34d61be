from datetime import date

import pytest
import yaml

from tests.files.books import PAID, YEARS, check_spec, spec_for, table

COUNTED = range(1, 7)
FISCAL = [f"FY{year}" for year in YEARS]


def at(folder, content, day="2023-06-30", **keys):
    spec = spec_for(folder, content, keys)
    spec.write_text(yaml.safe_dump({**yaml.safe_load(spec.read_text()), "valuation_date": day}))
    return check_spec(spec)


def by_date(heading, month="06-30"):
    cells = [(i, j) for i in range(6) for j in range(6 - i)]
    rows = [[YEARS[i], f"{YEARS[i] + j}-{month}", PAID[i, j]] for i, j in cells]
    return [[heading, "Valuation", "Paid"], *rows]


@pytest.mark.parametrize(
    "content",
    [
        table(origins=FISCAL, ages=COUNTED),
        table(corner="Year ended 30 June", ages=COUNTED),
        by_date("Financial year"),
    ],
)
def test_financial_years_are_whole_at_their_own_year_end(tmp_path, content):
    found = at(tmp_path, content)
    calendar = found.data.triangle.calendar
    assert (calendar.start, calendar.first_age_months) == (date(2017, 7, 1), 12)
    assert found.flagged("names a financial year")
    assert "Earned" not in found.said


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table(origins=FISCAL, ages=range(6, 72, 12)), {}),
        (table(origins=FISCAL, ages=COUNTED), {"year_end": 12}),
        (table(corner="Year ended 31 December", ages=COUNTED), {}),
    ],
)
def test_ages_and_keys_keep_the_newest_year_short(tmp_path, content, keys):
    assert "50.0% of" in at(tmp_path, content, **keys).said


def test_a_year_cut_short_on_a_guess_bears_on_the_decision(tmp_path):
    assert at(tmp_path, table(ages=COUNTED)).flagged("falls inside a year")
    assert not at(tmp_path, table(ages=COUNTED), year_end=12).flagged("falls inside a year")


def test_dates_stand_though_the_first_column_is_too_large(tmp_path):
    rows = by_date("Accident year", "03-31")
    found = at(tmp_path, rows, "2023-03-31")
    assert found.data.triangle.calendar.first_age_months == 3
    assert found.flagged("large enough for a whole year")
    assert "large enough" not in at(tmp_path, rows, "2023-03-31", year_end=12).said
