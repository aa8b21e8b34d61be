"""Whatever a release filled for any model is still filled. Never regenerate the stored lists."""

import json

import pytest

from tests.release.every_model import MODELS, promised
from tests.runs import figures
from tests.support import ROOT


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


@pytest.fixture(scope="module")
def today(folder):
    return promised(folder)


@pytest.mark.parametrize("kind", ["commands", "spec", "filled"])
@pytest.mark.parametrize("release", ["0_1_0", "0_2_0"])
def test_nothing_is_lost(today, release, kind):
    then = json.loads((ROOT / f"tests/data/release_{release}/every_model.json").read_bytes())
    for role in ("main", "challenger"):
        assert {f"{role} {model}: .reserve.mean" for model in MODELS} <= set(then["filled"])
    assert sorted(set(then[kind]) - set(today[kind])) == []


def test_each_of_dynamics_curves_has_a_pattern_that_adds_to_its_tail_factor(folder, today):
    (found,) = (s for s in figures(folder / "out")["segments"] if s["name"] == "dynamic")
    assert len({tuple(row["pattern"][-3:]) for row in found["curves"]}) == 4
    for row in found["curves"]:
        assert sum(row["pattern"][:-3]) == pytest.approx(1)
        assert sum(row["pattern"]) == pytest.approx(row["tail_factor"])
