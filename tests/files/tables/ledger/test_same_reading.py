"""DuckDB and the reader of small files give the same triangles, warnings and errors."""

import csv
import os
import random
from collections import defaultdict
from datetime import date
from functools import cache

import pytest

from rjres.files.formats.ledger import dictionaries
from rjres.files.tables.ledger import groups
from rjres.files.tables.long import read, row_types
from tests.files.books import claims
from tests.files.tables.ledger.both_ways import HEAD, agreed, as_large, outcome
from validation.claims import simulate
from validation.claims.files import ledger

CASES = int(os.environ.get("RJRES_LEDGER_CASES", "16"))
HEADINGS = ["Claim no", "Line", "Loss date", "Report date", "Transaction date", "Type", "Amount"]
PAID = {"where": {"Type": ("payment", "recovery")}}
DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d %b %Y", "%Y-%m")
COMMAS = str.maketrans(".,", ",.")
AMOUNTS = (
    lambda x: f"{x:.2f}",
    lambda x: f"{x:.0f}",
    lambda x: f"{x:.3f}",
    lambda x: f"{x:,.2f}",
    lambda x: f"{x:,.0f}",
    lambda x: f"{x:.2f}".translate(COMMAS),
    lambda x: f"{x:,.2f}".translate(COMMAS),
    lambda x: f"{x:,.0f}".translate(COMMAS),
    lambda x: f"{x:,.2f}".replace(",", " "),
    lambda x: f"({-x:.2f})" if x < 0 else f"{x:.2f}",
    lambda x: f"£{x:,.2f}",
)


@cache
def _book(kind):
    own = ledger(simulate(kind, 1).as_at(46))
    rows = list(zip(*(values.tolist() for values in own.values()), strict=True))
    numbers = sorted({row[0] for row in rows})
    kept = set(numbers[:: max(1, len(rows) // 1500)])
    return [row for row in rows if row[0] in kept]


def book(kind="salvage"):
    return [list(row) for row in _book(kind)]


def totals(rows, *, snapshots):
    """Each claim's paid to date and its reserve: when it moves, or at every year end."""
    paid, held, lines = defaultdict(float), defaultdict(float), {}
    for number, line, lost, reported, day, kind, amount in rows:
        (held if kind == "reserve" else paid)[number] += amount
        days = [date(y, 12, 31) for y in range(day.year, rows[-1][4].year + 1)]
        for own in days if snapshots else [day]:
            lines[number, own] = [number, line, lost, reported, own, paid[number], held[number]]
    return [*HEADINGS[:5], "Paid to date", "Case reserve"], list(lines.values())


def written(path, headings, rows, day=DATES[0], amount=AMOUNTS[0], encoding="utf-8", **style):
    def text(cell):
        if isinstance(cell, date):
            return f"{cell:{day}}"
        return amount(cell) if isinstance(cell, float) else cell

    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **style).writerows([headings, *([*map(text, row)] for row in rows)])
    return path


def _fault(draw, rows):
    """One of the things that exports have, past the head of the file."""
    n = draw.randrange(HEAD + 5, len(rows))
    row = rows[n]
    match draw.randrange(14):
        case 0:
            row[-1] = draw.choice(["n/a", "", "-", "abc", "1,5", "1e3", " 12 ", "1_000", "inf"])
        case 1:
            row[draw.choice([2, 4])] = draw.choice(["", "unknown", "31/02/2012", "2012"])
        case 2:
            row[2], row[4] = row[4], row[2]
        case 3:
            rows.append(["Total", *[""] * (len(row) - 2), 1e6])
        case 4:
            rows.insert(n, [])
        case 5:
            row.append(draw.choice(["", "stray"]))
        case 6:
            row[0] = draw.choice(["", " ", "two\nlines", 'a "b"'])
        case 7:
            row[1] = draw.choice(["", "Straße"])
        case 8:
            del row[draw.choice([3, 5]) :]
        case 9:
            rows += [[], []]


@pytest.mark.parametrize("seed", range(CASES))
def test_any_form_of_a_simulated_ledger(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    if draw.random() < 0.3:
        monkeypatch.setattr(read, "_JUDGED_ROWS", 400)
        monkeypatch.setattr(row_types, "_JUDGED_ROWS", 400)
        monkeypatch.setattr(groups, "_MOST_DENSE", 100)
        monkeypatch.setattr(dictionaries, "_MODULI", {})
    headings, rows = HEADINGS, book(draw.choice(["motor_annual", "salvage", "property_monthly"]))
    paid = PAID if any(row[5] == "recovery" for row in rows) else {"where": {"Type": "payment"}}
    keys = {"basis": draw.choice([None, "incremental"]), **draw.choice([paid, paid, paid, {}])}
    beside = {"case_reserves": {"where": {"Type": "reserve"}}}
    if draw.random() < 0.35:
        snapshots = draw.random() < 0.5
        headings, rows = totals(rows, snapshots=snapshots)
        keys, beside = {"value": "Paid to date"}, {"case_reserves": {"value": "Case reserve"}}
    elif draw.random() < 0.3:
        rows = [[*row[:6], abs(row[6]) if row[5] == "recovery" else row[6]] for row in rows]
    if "value" not in keys or not snapshots:
        keys |= draw.choice([{}, {"grain": "quarter"}, {"grain": "month"}, {"year_end": 6}])
        keys |= draw.choice([{}, {}, {"as_of": f"{rows[0][2].year + 2}-06-30"}])
    keys |= draw.choice([{}, {"split_by": "Line"}])
    keys |= {"beside": beside} if draw.random() < 0.6 else {}
    keys |= {"above": 5000} if draw.random() < 0.4 else {}
    draw.choice([list.reverse, list.sort, draw.shuffle, len])(rows)
    for _ in range(draw.choice([0, 1, 1, 2])):
        _fault(draw, rows) if all(len(row) == len(headings) for row in rows) else None
    path = written(
        tmp_path / "ledger.csv",
        headings,
        rows,
        draw.choice(DATES),
        draw.choice(AMOUNTS),
        draw.choice(["utf-8", "utf-8", "utf-8-sig", "cp1252", "utf-16"]),
        delimiter=draw.choice(",;\t|"),
        lineterminator=draw.choice(["\n", "\r\n"]),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    agreed(path, **keys)


def test_the_triangle_is_the_sum_of_the_rows(tmp_path):
    rows = book()
    (found,) = agreed(written(tmp_path / "t.csv", HEADINGS, rows), grain="quarter", **PAID)
    paid = [row[6] for row in rows if row[5] != "reserve"]
    assert sum(map(sum, found["paid"]["increments"])) == pytest.approx(sum(paid), abs=1e-4)
    assert any(f"The {len(paid):,} rows of the claim list" in w for w in found["warnings"])


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        (6, "12 apples", "cell G902 (line 902) holds '12 apples'"),
        (4, "soon", "cell E902 (line 902) holds 'soon'"),
        (4, "2001-01-05", "cell G902 (line 902) is dated '2001-01-05', before its loss"),
        (1, "", "The row of cell G902 (line 902) has no 'Line'"),
        (6, "1,2,3", "Line 902 has more fields than the header"),
    ],
)
def test_a_late_fault_is_named_by_its_line(tmp_path, column, text, words):
    """An empty line comes first, which DuckDB would not count."""
    rows = [row for row in book() if row[5] == "payment"] * 3
    rows[899] = [*rows[899][:column], "@", *rows[899][column + 1 :]]
    rows.insert(500, [])
    path = written(tmp_path / "t.csv", HEADINGS, rows)
    path.write_bytes(path.read_bytes().replace(b"@", text.encode()))
    assert words in agreed(path, split_by="Line")


def late(heading, usual, other, share):
    """The fixtures' payments many times over. Only the later claims have the other rows."""
    rows = [
        [f"{number}-{copy}", lost, day, value, paid * times]
        for copy in range(16)
        for n, (number, lost, day, _, _, paid, _) in enumerate(claims())
        for value, times in [(usual, 1), (other, share[n % len(share)])][: 1 + (copy > 8)]
    ]
    return ["Claim", "Loss date", "Transaction date", heading, "Amount"], rows


@pytest.mark.parametrize(
    ("heading", "usual", "other", "share", "words"),
    [
        ("Type", "PAY", "RES", [2], "RES may not be paid claims"),
        ("Type", "Payment", "Recovery", [0.5], "Recovery may not be paid claims"),
        ("Type", "Payment", "Recovery", [-0.5], "(Payment and Recovery) are added up"),
        ("Payment status", "Cleared", "Void", [0.5], "Void may not be paid claims"),
        ("Ledger", "Kasse", "Bestand", [2, -2], "Bestand may not be paid claims"),
        ("Currency", "EUR", "USD", [1], "The rows are in EUR and USD"),
    ],
)
def test_types_and_currencies_past_the_head(tmp_path, heading, usual, other, share, words):
    path = written(tmp_path / "t.csv", *late(heading, usual, other, share))
    assert words in str(agreed(path, basis="incremental"))


def test_a_decimal_mark_that_only_a_late_row_shows(tmp_path):
    headings, rows = late("Line", "motor", "motor", [1])
    rows = [[*row[:4], f"{row[4] + 1000:,.0f}"] for row in rows]
    path = written(tmp_path / "t.csv", headings, rows, delimiter=";")
    assert "no cell shows which is meant" in agreed(path)
    found = []
    for last in ("1,5", "1.5"):
        rows[-1][4] = last
        (reading,) = agreed(written(path, headings, rows, delimiter=";"))
        found.append(reading["paid"]["increments"][0][0])
    assert found[1] == pytest.approx(1000 * found[0])


def test_a_fault_in_another_segment_is_passed_over(tmp_path):
    headings, rows = late("Line", "motor", "fire", [1])
    rows[-1][2] = "never"
    path = written(tmp_path / "t.csv", headings, rows)
    assert isinstance(agreed(path, where={"Line": "motor"}), list)
    assert "'never'" in agreed(path, where={"Line": "fire"})


def test_titles_premiums_and_times_of_day(tmp_path):
    headings, rows = late("Line", "motor", "fire", [1])
    rows = [
        [row[0], f"{row[1]} 10:{n % 60:02}", f"{row[2]}T{n % 24}:00:05", *row[3:], row[1][:4]]
        for n, row in enumerate(rows)
    ]
    path = written(tmp_path / "t.csv", ["Claims paid"], [[], [*headings, "Premium"], *rows])
    (found,) = agreed(path, premium="Premium")
    assert found["paid"]["premium"] == list(range(2018, 2024))


def test_two_columns_of_dates_that_part_late(tmp_path):
    headings, rows = late("Line", "motor", "motor", [1])
    rows = [[*row, row[2]] for row in rows]
    path = tmp_path / "t.csv"
    assert isinstance(agreed(written(path, [*headings, "Payment date"], rows)), list)
    rows[-1][-1] = "2023-12-30"
    assert "More than one column" in agreed(written(path, [*headings, "Payment date"], rows))


def test_counted_development(tmp_path):
    _, rows = late("Line", "motor", "fire", [1])
    rows = [[n, lost[:4], str(int(day[:4]) - int(lost[:4])), *more] for n, lost, day, *more in rows]
    headings = ["Claim no", "Accident year", "Development year", "Line", "Paid"]
    path = written(tmp_path / "t.csv", headings, rows)
    assert isinstance(agreed(path, basis="incremental", as_of="2022"), list)


def test_a_plain_file_is_not_copied(tmp_path):
    name = "[a]'.csv.gz" if os.name == "nt" else "[a]*'.csv.gz"  # Windows has no * in a name
    path = written(tmp_path / name, HEADINGS, book(), quoting=csv.QUOTE_ALL)
    with as_large() as steps:
        assert isinstance(outcome(path, **PAID), list)
    assert [step for step in steps if "rows" in step or "copy" in step] == [
        f"Reading {path.name}: {len(book()):,} rows."
    ]
