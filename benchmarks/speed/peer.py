"""Meyers' changing-settlement-rate model in NumPyro, beside `dynamic`, on Taylor-Ashe.

With origins w and columns d from 0, the log of the cumulative amount is normal with the mean

    log premium + logelr + α_w + β_d (1 - γ)^w,   α_0 = β_last = 0,

and the variance a_d + … + a_last, each a uniform on (0, 1). γ has an sd of 0.05 and the others of
√10, about 0 or, for logelr, -0.4.
"""

import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.distributions import Normal, Uniform
from numpyro.infer import MCMC, NUTS

from benchmarks.speed.inputs import triangle_of
from benchmarks.speed.measuring import effective_draws
from benchmarks.speed.samplers import case_rates

SIZE, CHAINS, WARM_UP, DRAWS = 10, 4, 1_000, 2_500
TRIANGLE = triangle_of(SIZE)
ORIGINS, COLUMNS = np.nonzero(TRIANGLE.observed)
LOG_PREMIUM = np.log(TRIANGLE.latest.max()) + 0.4
"""The triangle has no premium. Under so vague a prior, any level near the right one will do."""


def model() -> None:
    vague = Normal(0, 10**0.5).expand([SIZE - 1])
    alpha = jnp.append(0, numpyro.sample("alpha", vague))
    beta = jnp.append(numpyro.sample("beta", vague), 0)
    level = LOG_PREMIUM + numpyro.sample("logelr", Normal(-0.4, 10**0.5)) + alpha
    gamma = numpyro.sample("gamma", Normal(0, 0.05))
    sigma = jnp.sqrt(jnp.cumsum(numpyro.sample("a", Uniform().expand([SIZE]))[::-1])[::-1])
    means = level[ORIGINS] + beta[COLUMNS] * (1 - gamma) ** ORIGINS
    paid = np.log(TRIANGLE.cumulative[ORIGINS, COLUMNS])
    numpyro.sample("paid", Normal(means, sigma[COLUMNS]), obs=paid)
    numpyro.deterministic("level", level)
    numpyro.deterministic("last_sigma", sigma[-1])


@jax.jit
def reserves(key: jax.Array) -> jax.Array:
    """One chain's total reserves. The model simulates only the last column."""
    chain, outcome = jax.random.split(key)
    mcmc = MCMC(NUTS(model), num_warmup=WARM_UP, num_samples=DRAWS, progress_bar=False)
    mcmc.run(chain)
    draws = mcmc.get_samples()
    noise = draws["last_sigma"][:, None] * jax.random.normal(outcome, (DRAWS, SIZE))
    return (jnp.exp(draws["level"] + noise) - TRIANGLE.latest)[:, 1:].sum(axis=1)


def against_peer(folder: Path) -> dict[str, Any]:
    """Effective draws of the reserve per CPU second. Neither's compilation is counted."""
    numpyro.enable_x64()
    keys = jax.random.split(jax.random.PRNGKey(0), CHAINS)
    chain = reserves.lower(keys[0]).compile()
    started = time.process_time()
    draws = np.array([chain(key) for key in keys])
    seconds = time.process_time() - started
    ours = case_rates(folder, [("ours", "dynamic")], (SIZE,))
    return {
        "numpyro": version("numpyro"),
        "rate": round(effective_draws(draws) / seconds),
        "mean": round(draws.mean()),
        "sd": round(draws.std()),
        "dynamic": ours["ours"]["dynamic"][SIZE]["rate"],
    }
