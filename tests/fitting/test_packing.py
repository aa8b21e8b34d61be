import numpy as np
import pytest

from rjres.fitting.packing import pack, unpack


@pytest.mark.parametrize("step", [632.3, 2.0**-9, 1e-7])
def test_arrays_come_back_bit_for_bit(step, monkeypatch):
    monkeypatch.setattr("rjres.fitting.packing._BLOCK", 4001)
    rng = np.random.default_rng(0)
    counts = rng.poisson(10.0 ** np.arange(-2, 7), (3, 1000, 9)) * rng.choice(
        [1, 1, -1], (3, 1000, 9)
    )
    sums = (counts * step).sum(axis=0)
    sums[0, :3] = -0.0, 1e-300, 0.3 * step
    amounts = {"sums": sums, "columns": sums.T, "nil": np.zeros(5), "none": np.zeros((5, 0))}
    plain = {"a.k": np.array([3, 3, 4], np.int16), "a.x": np.array([0.0, -0.0, np.nan, 1.5, 1.5])}
    found = unpack(pack(plain, amounts, step))
    assert list(found) == [*amounts, *plain]
    for name, values in (amounts | plain).items():
        assert (found[name].dtype, found[name].shape) == (values.dtype, values.shape)
        assert found[name].tobytes() == values.tobytes()


def test_whole_steps_pack_small_and_other_amounts_are_refused():
    rng = np.random.default_rng(0)
    sums = rng.poisson(20, (10_000, 10)) * 632.3
    assert len(pack({}, {"sums": sums}, 632.3)) < sums.nbytes / 8
    for other in (sums * 1.01, sums + np.inf, sums * np.nan):
        assert pack({}, {"sums": other}, 632.3) is None
