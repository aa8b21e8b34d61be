from tests.backtest.squares import backtest, square_segment


def test_only_a_key_that_moves_the_reserve_is_named(tmp_path):
    segment = square_segment(tmp_path, inflation={"past": 0.03, "future": 0.02})
    _, found = backtest(tmp_path, segment, options=("--test", "run-off"), units="thousands")
    (warning,) = found["warnings"]
    assert warning.startswith("A backtest cannot apply inflation as at the cut")
