"""A model whose chains move among its curves is averaged in one pass."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from rjres.fitting.fit import fit_model
from rjres.fitting.task import FitTask, ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import Chain, Description, Model
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings, Tail
from rjres.triangle import SegmentData
from tests.support import sample_triangle

CURVES, CHANCES, MEANS = (
    ("exponential", "power", "weibull"),
    (0.7, 0.3, 0),
    np.array([100, 200, 900]),
)


@dataclass
class KnownMixture:
    requests: list = field(default_factory=list)
    dispersion = None
    warnings = ()

    def sample(self, request):
        self.requests.append(request)
        rng, draws = request.stream.generator(), request.draws
        if request.curve is None:
            curve = rng.choice(len(CURVES), draws, p=CHANCES)
        else:
            curve = np.full(draws, CURVES.index(request.curve))
        parameters = {"curve": curve} if request.curve is None else {}
        return Chain(rng.normal(MEANS[curve], 10), parameters, np.ones((10, 10)))

    def describe(self, curve, pooled):
        return Description()


def fitted(monkeypatch, curve):
    mixture = KnownMixture()
    model = Model("known", "", lambda *_: mixture, frozenset(), CURVES, jumps_curves=True)
    monkeypatch.setitem(MODELS, "known", model)
    run = ModelRun("known", Settings(tail=Tail(curve=curve), sampler=Sampler(draws=2_500)))
    monkeypatch.setattr("rjres.fitting.sampling.load_kernels", lambda *_: None)
    task = FitTask(SegmentData(sample_triangle("ghana")), run, Stream(0))
    return fit_model(task).result, mixture.requests


@pytest.mark.parametrize("curve", ["auto", "average"])
def test_every_curve_gets_its_row_from_one_set_of_chains(monkeypatch, curve):
    result, requests = fitted(monkeypatch, curve)
    assert (result.curve, result.criterion) == ("average", "probability")
    assert [row.weight for row in result.curves] == [row.probability for row in result.curves]
    assert [row.weight for row in result.curves] == pytest.approx(CHANCES, abs=4.5 * 0.5 / 100)
    assert [row.mean for row in result.curves] == pytest.approx(
        MEANS, abs=4.5 * 10 / np.sqrt(2_000)
    )
    # Only the curve that was never visited needs a chain of its own, and a short one.
    assert [(r.curve, r.draws) for r in requests] == 4 * [(None, 2_500)] + [("weibull", 2_000)]


def test_a_named_curve_is_fixed(monkeypatch):
    result, requests = fitted(monkeypatch, "power")
    assert (result.curve, [row.weight for row in result.curves]) == ("power", [1])
    assert {request.curve for request in requests} == {"power"}
