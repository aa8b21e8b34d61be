"""With the likelihood off both samplers give back the prior, and with a wrong ratio they do not."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from rjres.mcmc.seeding import Stream
from rjres.models import curves
from rjres.models.odp import chain, joint, published
from rjres.models.odp.layout import kernel_data
from rjres.models.odp.proposal import build_proposal
from rjres.models.settings import Priors
from tests.models.odp.harness import assert_mean
from validation.exact.odp import CURVES

ROWS, COLUMNS = np.array([50.0, 80.0, 20.0]), np.array([0.4, 0.3, 0.2, 0.1, 0.1])
PRIORS = Priors(row_cv=0.5, column_cv=0.6, curve_sd=0.3)


def check_prior(curve, steps=None, draws=25_000):
    nothing = np.zeros((3, 5))
    data = kernel_data(nothing, nothing > 0, (ROWS, COLUMNS), np.arange(5.0), PRIORS)
    proposal, _ = build_proposal(data, np.arange(1, 5), [curves.NAMES.index(curve)])
    blocks = []
    for number in range(4):
        walker = chain.Walker(Stream(0).child(number).generator(), data, proposal, steps)
        walker.burn_in(2_000)
        blocks += [[array.copy() for array in block] for _, block in walker.blocks(draws)]
    _, k, parameters, rows, columns = (
        np.concatenate(arrays).reshape(4, draws, -1) for arrays in zip(*blocks, strict=True)
    )
    for index in range(1, 5):
        assert_mean(k[..., 0] == index, 1 / 4)
    marginals = [(rows[..., 1], stats.gamma(4, scale=80 / 4))]
    marginals.append((columns[..., 0], stats.gamma(0.6**-2, scale=0.4 * 0.6**2)))
    for n, (centre, low, high) in enumerate(zip(*CURVES[curve][:3], strict=True)):
        prior = stats.truncnorm((low - centre) / 0.3, (high - centre) / 0.3, centre, 0.3)
        marginals.append((parameters[..., n], prior))
    for values, prior in marginals:
        for chance in (0.05, 0.5, 0.95):
            assert_mean(values < prior.ppf(chance), chance)


@pytest.mark.parametrize("curve", CURVES)
def test_the_joint_jump_recovers_the_prior(curve):
    check_prior(curve)


@pytest.mark.parametrize("curve", CURVES)
def test_the_published_sampler_recovers_the_prior(curve):
    check_prior(curve, steps=(0.3, 0.3), draws=250_000)


def planted(module, right, wrong, folder):
    """A copy of the sampler's module with one term changed."""
    source = Path(module.__file__).read_text(encoding="utf-8")
    assert source.count(right) == 1
    path = folder / "planted.py"
    source = "import numba\n" + source.replace(right, wrong).replace("@kernel", "@numba.njit")
    path.write_text(source, encoding="utf-8")
    spec = importlib.util.spec_from_file_location("planted", path)
    copy = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(copy)
    return copy


def test_a_joint_jump_without_its_proposal_ratio_is_caught(monkeypatch, tmp_path):
    wrong = planted(joint, "+ math.log(backward / forward)", "", tmp_path)
    monkeypatch.setattr(chain, "joint", wrong)
    with pytest.raises(AssertionError):
        check_prior("exponential")


def test_the_papers_printed_ratio_is_caught(monkeypatch, tmp_path):
    # As printed, it multiplies by the proposal density where it should divide.
    wrong = planted(published, "- _log_gamma_density(", "+ _log_gamma_density(", tmp_path)
    monkeypatch.setattr(chain, "published", wrong)
    with pytest.raises(AssertionError):
        check_prior("exponential", steps=(0.3, 0.3), draws=250_000)
