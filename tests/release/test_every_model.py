"""Whatever a release filled for any model is still filled. Never regenerate the stored lists."""

import json

import pytest

from tests.release.every_model import MODELS, promised
from tests.support import ROOT


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return promised(tmp_path_factory.mktemp("models"))


@pytest.mark.parametrize("kind", ["commands", "spec", "filled"])
@pytest.mark.parametrize("release", ["0_1_0", "0_2_0"])
def test_nothing_is_lost(today, release, kind):
    then = json.loads((ROOT / f"tests/data/release_{release}/every_model.json").read_bytes())
    for role in ("main", "challenger"):
        assert {f"{role} {model}: .reserve.mean" for model in MODELS} <= set(then["filled"])
    assert sorted(set(then[kind]) - set(today[kind])) == []
