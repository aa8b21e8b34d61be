"""Decides whether a model's chains have converged, and says what to do if not."""

import math

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.fitting.sampling import PooledChains
from rjres.mcmc import diagnostics
from rjres.results.run import LEAST_ESS, MOST_RHAT, Diagnostics, QuantityDiagnostics


def diagnose(sample: PooledChains, burn_in: int) -> Diagnostics:
    """R-hat and effective sizes of the reserve and of every monitored parameter."""
    monitored = {"reserve": sample.pooled.reserve, **sample.pooled.parameters}
    draws = np.stack([sample.by_chain(values) for values in monitored.values()], dtype=np.float64)
    quantities = tuple(map(_quantity, monitored, draws))
    total, reserve = quantities[0], draws[0]
    return Diagnostics(
        rhat=max((q.rhat for q in quantities if q.rhat is not None), default=None),
        ess=total.ess,
        ess_tail=total.ess_tail,
        psrf=max((q.psrf for q in quantities if q.psrf is not None), default=None),
        multivariate_psrf=_finite(diagnostics.multivariate_psrf(np.moveaxis(draws, 0, -1))),
        mcse_mean=diagnostics.mcse_mean(reserve),
        mcse_995=diagnostics.mcse_quantile(reserve, 0.995),
        converged=not any(map(_fault, quantities)),
        chains=sample.chains,
        draws=reserve.shape[1],
        burn_in=burn_in,
        sampling_seconds=sample.seconds,
        acceptance=dict(sample.pooled.acceptance),
        quantities=quantities,
    )


def convergence_warning(found: Diagnostics) -> Remark:
    """Names each quantity that has not converged, and why."""
    faults = "; ".join(filter(None, map(_fault, found.quantities)))
    return Caution(
        f"The chains have not converged ({faults}), so do not rely on these figures. "
        "Raise sampler.draws and sampler.burn_in.",
        "not_converged",
    )


def _quantity(name: str, draws: Floats) -> QuantityDiagnostics:
    if draws.min() == draws.max():
        return QuantityDiagnostics(name, float(draws.flat[0]), 0.0, None, None, None, None)
    mixing = diagnostics.mixing(draws)
    return QuantityDiagnostics(
        name=name,
        mean=float(draws.mean()),
        sd=float(draws.std(ddof=1)),
        rhat=_finite(mixing.rhat),
        ess=mixing.ess_bulk,
        ess_tail=mixing.ess_tail,
        psrf=_finite(diagnostics.psrf(draws)),
    )


def _fault(quantity: QuantityDiagnostics) -> str | None:
    if quantity.ess is None or quantity.ess_tail is None:
        return None
    if quantity.rhat is None:
        return f"the chains of {quantity.name} are stuck at different values"
    if quantity.rhat > MOST_RHAT:
        return f"R-hat of {quantity.name} is {quantity.rhat:.3f}, above {MOST_RHAT}"
    if (size := min(quantity.ess, quantity.ess_tail)) < LEAST_ESS:
        return f"the effective size of {quantity.name} is {size:.0f}, below {LEAST_ESS}"
    return None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
