import pytest

from tests.files.commands import ORIGINS, PAID, Converted, checked
from tests.files.files import long, text, transposed, wide

AGES = range(1, 7)


def by_month(month, lag=1, form="{}{:02}"):
    origins = [form.format(year, month) for year in ORIGINS]
    header = ("Accident Year Month", "Calendar Year Month", "paid")
    return long(PAID, origins, header, lambda i, j: form.format(ORIGINS[i] + j + lag, month))


@pytest.mark.parametrize(
    ("rows", "day"),
    [
        (by_month(10), "2025-10-31"),
        (by_month(4, form="{}-{:02}"), "2025-04-30"),
        (by_month(2), "2025-02-28"),
        (by_month(1), "2024-12-31"),
        (by_month(10, lag=0), "2025-09-30"),
        (wide(PAID, [100 * year + 10 for year in ORIGINS], AGES), "2025-09-30"),
    ],
)
def test_a_month_that_may_open_or_close_a_year_is_warned_of(tmp_path, rows, day):
    said = checked(tmp_path, rows)
    assert f"Valuation date {day}" in said
    assert f"the latest diagonal to end on {day}" in said


@pytest.mark.parametrize(
    ("lag", "day"), [(1, "2025-10-31"), (1, "2025-09-30"), (0, "2024-10-31"), (0, "2025-09-30")]
)
def test_the_valuation_date_settles_it(tmp_path, lag, day):
    said = checked(tmp_path, by_month(10, lag), day)
    assert f"Valuation date {day}" in said
    assert "Warning" not in said


def test_so_does_the_year_end(tmp_path):
    said = checked(tmp_path, by_month(10, lag=0), year_end=10)
    assert "Valuation date 2024-10-31" in said
    assert "Warning" not in said


@pytest.mark.parametrize("mark", [",", " ", "\xa0", "\u202f", ".", "'", "’"])
def test_a_year_saved_with_a_thousands_separator(tmp_path, mark):
    years = [f"2{mark}{year % 1000:03}" for year in ORIGINS]
    tables = wide(PAID, years, AGES), long(PAID, years), transposed(wide(PAID, years, AGES))
    for rows in tables:
        assert Converted(tmp_path, text(rows, ";")).holds().origins == list(map(str, ORIGINS))


def test_a_month_saved_with_a_thousands_separator(tmp_path):
    rows = wide(PAID, [f"202,40{month}" for month in AGES], AGES)
    assert Converted(tmp_path, text(rows, ";")).holds().origins[0] == "202401"


QUARTERS = [(2023, 3), (2023, 4), (2024, 1), (2024, 2), (2024, 3), (2024, 4)]


@pytest.mark.parametrize("form", ["{}", "Q{}", "T{}", "{}. Quartal"])
@pytest.mark.parametrize("is_merged", [False, True])
def test_year_and_quarter_in_two_cells(tmp_path, form, is_merged):
    rows = [["Year", "Quarter", *AGES]]
    for n, ((year, quarter), row) in enumerate(zip(QUARTERS, wide(PAID, None, None), strict=True)):
        rows.append([None if is_merged and n not in (0, 2) else year, form.format(quarter), *row])
    for table in (rows, transposed(rows)):
        origins = Converted(tmp_path, {"S": table}).holds().origins
        assert origins == [f"{year}Q{quarter}" for year, quarter in QUARTERS]


def test_year_and_month_in_two_cells(tmp_path):
    months = [
        (2023, "Okt"),
        (2023, "Nov"),
        (2023, "Dez"),
        (2024, "Jan"),
        (2024, "Feb"),
        (2024, "Mrz"),
    ]
    rows = [[*labels, *row] for labels, row in zip(months, wide(PAID, None, None), strict=True)]
    assert Converted(tmp_path, [["Jahr", "Monat", *AGES], *rows]).holds().origins[3] == "2024-01"


@pytest.mark.parametrize("form", ["N-{}", "N – {}", "Année N-{}", "GJ-{}"])
def test_years_counted_back(tmp_path, form):
    labels = [*(form.format(n) for n in (5, 4, 3, 2, 1)), form.format(0).rstrip("-–0 ")]
    rows = wide(PAID, labels, AGES, None)
    for table in (rows, transposed(rows), [rows[0], *rows[:0:-1]]):
        assert Converted(tmp_path, {"S": table}).holds().origins == labels
