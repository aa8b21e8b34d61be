"""Where chains start, when payments and case reserves disagree on what is left to pay.

The posterior then has two modes. Either the payments' trend goes on, and the case reserves are very
inadequate or redundant; or the reserves are right, and the trend breaks. On a large triangle no
move crosses between the two, so the set-up looks for both and weighs them.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.cautions import Caution, Remark
from rjres.mcmc.seeding import Stream
from rjres.models.dynamic import indices, priors
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.state import State


class _Lead(NamedTuple):
    """What is held while a chain first settles, to lead it to one mode."""

    adequacy_sd: float
    last_adequacy_sd: float
    pattern_sd: float


_BY_PAYMENTS, _BY_RESERVES = _Lead(2.0, 2.0, 0.3), _Lead(0.1, 0.04, 3.0)
"""The first lets only the adequacy explain a disagreement away, and the second only the pattern."""
_ATTEMPTS = 4
"""About one chain in five that is led by the reserves comes to the other mode all the same."""
_HELD_LOG_SD = 0.02
_APART = 2 * priors.LAST_ADEQUACY_SD
"""A gap in the last column's adequacy that tells two modes apart."""
_WEIGHED_STATES = 100
"""They give a mean log density to about 2, with three hundred coefficients."""
_DECISIVE = 16.0
"""A gap in log probability that the errors of its estimate, of about 4 in all, cannot reverse."""


@dataclass(frozen=True)
class Starts:
    states: tuple[State | None, ...] = (None,)
    """The chains take them in turn. None is a start of the chain's own."""
    warnings: tuple[Remark, ...] = ()


@dataclass(frozen=True)
class _Mode:
    adequacy: float
    log_probability: float
    state: State


def find_starts(posterior: Posterior, curve: int | None) -> Starts:
    """The run's seed plays no part, so it cannot decide whether a second mode is seen."""
    if posterior.book.cases is None:
        return Starts()
    rng = Stream(0).child("modes").generator()
    by_payments = _led_walker(rng, posterior, curve, _BY_PAYMENTS)
    for _ in range(2):  # as it was led, and then under the true prior
        if abs(_last_adequacy(posterior, by_payments) - priors.LAST_ADEQUACY) < _APART:
            return Starts()
        by_payments.settle()
    first = _weigh(posterior, by_payments)
    led = (_led_walker(rng, posterior, curve, _BY_RESERVES) for _ in range(_ATTEMPTS))
    modes = (_weigh(posterior, walker) for walker in led)
    second = next((mode for mode in modes if abs(mode.adequacy - first.adequacy) > _APART), None)
    if second is None:
        return Starts()
    gain = second.log_probability - first.log_probability
    if gain > _DECISIVE:
        return Starts((second.state,))
    if gain < -_DECISIVE:
        text = (
            "Payments and case reserves disagree on the tail, and the dynamic model follows the "
            f"payments: it takes the case reserves at the last column to be "
            f"{math.exp(first.adequacy):.0%} of what remains to be paid. If they are about right, "
            "set the tail with tail.benchmark or tail.factor."
        )
        return Starts((first.state,), (Caution(text, "two_tails"),))
    text = (
        "Payments and case reserves disagree on the tail, and the dynamic model cannot tell which "
        f"is right: at the last column the case reserves are either {math.exp(first.adequacy):.0%} "
        f"or {math.exp(second.adequacy):.0%} of what remains to be paid. Unless several chains "
        "converge, do not rely on these figures. Settle it with tail.benchmark, or remove reported."
    )
    return Starts((first.state, second.state), (Caution(text, "two_tails"),))


def _led_walker(rng: Generator, posterior: Posterior, curve: int | None, lead: _Lead) -> Walker:
    """A chain that has settled under the lead, and goes on under the true prior."""
    prior = posterior.prior(curve)
    scales, sd = prior.scales.copy(), prior.sd.copy()
    scales[indices.ADEQUACY_SD, :2] = math.log(lead.adequacy_sd), _HELD_LOG_SD
    scales[indices.PATTERN_SD, :2] = math.log(lead.pattern_sd), _HELD_LOG_SD
    is_last = (posterior.design.loadings.kinds == indices.ADEQUACY) & (prior.group == indices.FIXED)
    sd[is_last] = lead.last_adequacy_sd
    walker = Walker(rng, posterior.likelihood, prior._replace(scales=scales, sd=sd))
    walker.settle()
    walker.prior = prior
    return walker


def _last_adequacy(posterior: Posterior, walker: Walker) -> float:
    kinds, shapes, _, columns = posterior.design.loadings
    moved = walker.state.coefficients @ (shapes[:, columns - 1] * (kinds == indices.ADEQUACY))
    return priors.LAST_ADEQUACY + float(moved)


def _weigh(posterior: Posterior, walker: Walker) -> _Mode:
    """The mode that the chain comes to, with roughly its log probability up to a constant.

    That is the mean log posterior density, plus the entropy of the free coefficients under the
    normal approximation. The entropy of the scales, k and the duration is left out.
    """
    walker.burn_in(0)
    prior, found = walker.prior, []
    for _ in range(_WEIGHED_STATES):
        states = walker.run(1)
        free = prior.shared + int(states.k[0])
        before, after = (values[:free] for values in walker.precisions)
        squares = before * states.coefficients[0, :free] ** 2
        scores = (states.log_scales[0] - prior.scales[:, 0]) / prior.scales[:, 1]
        value = np.sum(1 - squares + np.log(before / after)) / 2 - scores @ scores / 2
        value += walker.log_likelihood + prior.tails[states.curve[0], int(states.position[0]), -1]
        found.append((_last_adequacy(posterior, walker), value))
    adequacy, log_probability = np.mean(found, axis=0).tolist()
    return _Mode(adequacy, log_probability, walker.state)
