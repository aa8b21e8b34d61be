import json

from rjres.models import track_record
from validation.figures.backtest import track_record_rows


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
