import pytest

from tests.files.commands import PAID, checked
from tests.files.files import long, transposed, wide

COUNTED = range(1, 7)


def headed(corner, ages=COUNTED):
    return wide(PAID, COUNTED, ages, corner)


@pytest.mark.parametrize(
    ("heading", "period"),
    [
        ("Accident quarter", "quarters"),
        ("AccQtr", "quarters"),
        ("acc_q", "quarters"),
        ("AQ", "quarters"),
        ("UW Qtr", "quarters"),
        ("Quarter", "quarters"),
        ("Schadenquartal", "quarters"),
        ("Trimestre de survenance", "quarters"),
        ("Trimestre di accadimento", "quarters"),
        ("Accident month", "months"),
        ("LossMth", "months"),
        ("Anfallmonat", "months"),
        ("Mes de ocurrencia", "months"),
        ("Mês de ocorrência", "months"),
        ("Origin half-year", "half-years"),
        ("Semestre de survenance", "half-years"),
        ("Accident year", "years"),
        ("Origin (£m)", "years"),
        ("EUR m", "years"),
        ("Origin Q4 2024", "years"),
    ],
)
def test_numbered_origins_take_their_length_from_the_heading(tmp_path, heading, period):
    grain = f"Grain origin {period}, development {period}"
    assert grain in checked(tmp_path, headed(heading))
    assert grain in checked(tmp_path, long(PAID, COUNTED, (heading, "development", "paid")))


@pytest.mark.parametrize(
    "rows",
    [
        [headed("dev")[0], ["accident_quarter"], *headed(None)[1:]],
        headed("Origin \\ Development quarter"),
        [[None, "Development quarter"], *headed("Origin")],
        [["Accident quarter", "Development"], *headed(None)],
        [["Paid claims by accident quarter"], [], *headed(None)],
        [[None, "Accident quarter"], *transposed(headed("Lag"))],
        wide(PAID, [f"Q{n}" for n in COUNTED], COUNTED),
        headed("Accident quarter", range(3, 19, 3)),
        long(PAID, COUNTED, ("origin", "dev_qtr", "paid")),
    ],
)
def test_the_unit_may_stand_in_any_heading(tmp_path, rows):
    said = checked(tmp_path, rows, "2025-06-30")
    assert "Grain origin quarters, development quarters" in said
    assert "Latest diagonal 7,980" in said


def test_each_side_has_its_own_unit(tmp_path):
    rows = [["Accident quarter / Development month", *range(1, 13)]]
    rows += [[n + 1, *range(100 + n, 220 - 30 * n, 10)] for n in range(4)]
    assert "origin quarters, development months" in checked(tmp_path, rows)
    years = headed("Accident year / Development months", range(12, 73, 12))
    assert "origin years, development years" in checked(tmp_path, years)


def test_the_key_overrides_the_heading_and_dates_need_neither(tmp_path):
    assert "origin years" in checked(tmp_path, headed("Accident quarter"), origin_period="year")
    assert "origin years" in checked(tmp_path, wide(PAID, range(2019, 2025), COUNTED, "Quarter"))


def test_a_title_that_only_hints_at_quarters_is_a_warning(tmp_path):
    said = checked(tmp_path, [["Quarterly report to the board"], *headed("origin")])
    assert "origin years" in said
    assert "although the table is headed 'Quarterly report to the board'" in said


def test_a_bare_unit_in_the_corner_may_be_that_of_the_columns(tmp_path):
    assert "origin years, development years" in checked(
        tmp_path, headed("Monat", range(12, 73, 12))
    )
    rows = [[n + 1, *range(100 + n, 220 - 40 * n, 10)] for n in range(3)]
    for top in ([["Quarter", *range(1, 13)]], [["Paid loss, quarterly"], [None, *range(1, 13)]]):
        assert "origin years, development quarters" in checked(tmp_path, [*top, *rows])
