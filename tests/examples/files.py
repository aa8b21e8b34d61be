"""The small input files that the examples name. All amounts are made up."""

import math
import sqlite3
from contextlib import closing

from openpyxl import Workbook

YEARS = range(2020, 2026)
AGES = range(1, 7)


def increment(origin, age, scale=1):
    return round(scale * 4000 * 0.55**age * (1 + 0.04 * origin + math.sin(5 * origin + age**2) / 8))


def rows(scale=1, size=6, cumulative=True):
    """A triangle without its labels."""
    amounts = [[increment(i, j, scale) for j in range(size - i)] for i in range(size)]
    if not cumulative:
        return amounts
    return [[sum(row[: j + 1]) for j in range(len(row))] for row in amounts]


def wide(amounts, origins=YEARS, ages=AGES, corner="origin"):
    return [[corner, *ages], *([o, *row] for o, row in zip(origins, amounts, strict=True))]


def long(amounts, origins=YEARS):
    return [(origins[i], j + 1, x) for i, row in enumerate(amounts) for j, x in enumerate(row)]


def changed(amounts, origin, age, value):
    amounts[origin][age] = value
    return amounts


def text_tables(grown):
    quarters = [f"{2022 + n // 4}Q{n % 4 + 1}" for n in range(16)]
    quarterly = [
        [sum(increment(i, j / 4, grown) for j in range(last + 1)) for last in range(16 - i)]
        for i in range(16)
    ]
    regions = {"north": 1, "south": 2, "west": 5}
    return {
        "paid.csv": wide(rows(grown)),
        "net.csv": [("origin", "development", "net paid"), *long(rows(grown))],
        "larger.csv": wide(rows(grown * 3)),
        "market.csv": wide(rows(grown * 9, 10), range(2016, 2026), range(1, 11)),
        "negative.csv": wide(changed(rows(grown, cumulative=False), 1, 3, -60)),
        "gap.csv": wide(changed(rows(grown, cumulative=False), 1, 2, "")),
        "counted.csv": wide(rows(grown), AGES),
        "no_labels.csv": rows(grown),
        "thousands.csv": wide([[f"{x / 1000:.3f}" for x in row] for row in rows(grown)]),
        "quarterly.csv": wide(quarterly, quarters, range(3, 49, 3)),
        "long.csv": [
            ("origin", "development", "amount", "incurred", "reserves", "written", "other"),
            *((o, a, x, x + 6000 // a, 6000 // a, 14000, 2 * x) for o, a, x in long(rows(grown))),
        ],
        "two_keys.csv": [
            ("year", "earlier year", "age", "later age", "amount"),
            *((o, o - 1, a, a + 1, x) for o, a, x in long(rows(grown))),
        ],
        "regions.csv": [
            ("firm", "region", "origin", "development", "amount"),
            *(("A", r, *cell) for r, size in regions.items() for cell in long(rows(grown * size))),
        ],
        "claims.csv": [
            ("loss date", "payment date", "amount"),
            *(
                (f"03/09/{o}", f"05/10/{o + a - 1}", x)
                for o, a, x in long(rows(grown, cumulative=False))
            ),
        ],
        "snapshots.csv": [
            ("file", "policy", "loss date", "valuation date", "amount"),
            *(
                (f"F{o}{n}", "P1", f"{o}-03-15", f"{o + a - 1}-12-31", x)
                for n in (1, 2)
                for o, a, x in long(rows(grown * n))
            ),
        ],
        "ratios.csv": [
            ("origin", "development", "amount", "written"),
            *((o, a, x / 10_000, 14000) for o, a, x in long(rows(grown))),
        ],
        "settings.csv": [("segment", "booked"), ("motor", 9000)],
        "points.csv": [("segment", "booked"), ("motor", "9.000")],
        "stopped.csv": wide(rows(grown)[:5], YEARS[:5]),
        "factors.csv": [("age", "factor"), *((12 * t, 1 + 0.6**t) for t in range(1, 10))],
        "rates.csv": [("maturity", "rate"), *((t, 0.02 + t / 200) for t in range(1, 9))],
    }  # fmt: skip


def workbooks(grown):
    def rates(extra):
        head = [[], [None, "Main menu", "Euro", "Poland"], [None, "VA", 10, 10]]
        return head + [[None, t, 0.02 + extra, 0.05 + extra] for t in range(1, 9)]

    return {
        "book.xlsx": {"Motor": wide(rows(grown)), "Fire": wide(rows(grown * 2))},
        "settings.xlsx": {
            "Now": [["segment", "booked", None, "Checked"], ["motor", 9000]],
            "Then": [["segment", "booked"], ["motor", 8000]],
        },
        "stacked.xlsx": {"Paid": [*wide(rows(grown)), [], [], *wide(rows(grown * 2))]},
        "eiopa.xlsx": {"RFR_spot_no_VA": rates(0), "RFR_spot_with_VA": rates(0.01)},
    }


def write_database(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("create table paid (origin, development, amount)")
        database.executemany("insert into paid values (?, ?, ?)", long(rows()))


def write_files(folder, grown=1):
    """Every amount is `grown` times as large."""

    def write(name, table, separator=",", encoding="utf-8"):
        lines = (separator.join(map(str, row)) + "\n" for row in table)
        (folder / name).write_text("".join(lines), encoding=encoding)

    folder.mkdir(exist_ok=True)
    write_database(folder / "claims.db")
    for name, table in text_tables(grown).items():
        write(name, table)
    write("tilde.csv", wide(rows(grown)), separator="~")
    write("settings.txt", [("segment", "booked"), ("motor", 9000)], separator="~")
    write("wypadki.csv", [("segment", "booked"), ("wypłaty", 9000)], encoding="cp1250")
    polish = [("origin", "development", "wypłaty", "other"), *((*c, 7) for c in long(rows(grown)))]
    write("cp1250.csv", polish, encoding="cp1250")
    for name, sheets in workbooks(grown).items():
        book = Workbook()
        book.remove(book.active)
        for title, table in sheets.items():
            sheet = book.create_sheet(title)
            for row in table:
                sheet.append(row)
        book.save(folder / name)
