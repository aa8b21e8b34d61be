import csv
import json
from statistics import fmean

import pytest

from rjres.models import track_record
from validation import ROOT
from validation.figures.track_record import track_record_rows


def test_the_track_record_is_the_stored_backtest():
    assert json.loads(track_record.FILE.read_bytes()) == track_record_rows()


def test_a_record_never_had_more_data_than_was_asked_for(monkeypatch):
    rows = [
        {"model": "m", "choice": "c", "triangles": 9, "ratio": ratio, "error": 0.1, **given}
        for ratio, given in ((3, {"reported": True, "benchmark": True}), (1, {}))
    ]
    monkeypatch.setattr(track_record, "_stored", lambda: {"tail": rows, "one_year": []})
    assert track_record.tail_record("m", "c", reported=True).ratio == 1
    assert track_record.tail_record("m", "c", reported=True, benchmark=True).ratio == 3
    assert track_record.tail_record("m", "other") is None
    assert track_record.one_year_record("m") is None


def test_the_later_valuations_are_quoted_where_they_had_no_more_data_than_the_run():
    for record_of in (track_record.run_off_record, track_record.one_year_record):
        assert record_of("dynamic", reported=True).valued == "1998-2007"
        assert record_of("dynamic").valued == record_of("odp", reported=True).valued == "1997"
    assert track_record.one_year_record("dynamic").tuned_on
    assert not track_record.one_year_record("dynamic", reported=True).tuned_on
    assert not track_record.one_year_record("odp").tuned_on
    assert track_record.one_year_record("standard_formula").valued == "1998-2007"
    assert {record.valued for record in track_record.earlier_records().values()} == {"1997"}


def test_the_errors_beside_the_models_are_those_of_the_panels_own_cells():
    with (ROOT / "benchmarks/panel/later_cells.csv").open(encoding="utf-8") as file:
        cells = {
            (row["segment"], int(row["origin"]), int(row["development"])): row
            for row in csv.DictReader(file)
        }

    def total(book, name, places):
        return sum(float(cells[book, origin, age][name]) for origin, age in places)

    ladder, booked = [], []
    for line in (ROOT / "benchmarks/panel/later_books.csv").read_text().split()[1:]:
        book, year = line.split(",")[0], int(line[-4:])
        latest = [(year + 1 - age, age) for age in range(1, 11)]
        last = [(origin, 10) for origin, _ in latest]
        ultimate = 0
        for origin, age in latest[:-1]:
            older = range(year - 9, origin)
            start, end = (total(book, "paid", [(o, a) for o in older]) for a in (age, age + 1))
            ultimate = (ultimate + total(book, "paid", [(origin, age)])) * end / start
        ultimate += total(book, "paid", latest[-1:])
        premium = total(book, "premium", last)
        ladder.append((ultimate - total(book, "paid", last)) / premium)
        then, now = (total(book, "booked_ultimate", places) for places in (latest, last))
        booked.append((then - now) / premium)
    whole = track_record.accuracy()[0]
    assert whole.valuations == len(booked) == 844
    assert whole.chain_ladder_error == pytest.approx(fmean(map(abs, ladder)), abs=1e-6)
    assert whole.booked_error == pytest.approx(fmean(map(abs, booked)), abs=1e-6)
