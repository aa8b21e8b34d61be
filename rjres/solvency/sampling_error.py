"""The Monte Carlo errors of the SCR and the risk margin, and what to do when they are large."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rjres.arrays import Floats
from rjres.mcmc.diagnostics import mcse_mean
from rjres.results.figures import Solvency
from rjres.solvency.discounting import Schedule

LARGE = 0.03
"""Of the SCR. With that error, five seeds are over 10% apart about one time in eight."""
AIM = 0.02
"""The error that the advice on draws aims at."""


def with_sampling_error(
    provision: Solvency, error: float, schedule: Schedule, by_period: Floats, chains: int
) -> Solvency:
    """A segment's provision, with the errors of an SCR and a margin that come from the model.

    `error` is that of the model's SCR, and `by_period` the payments, as draws × periods.
    """
    if provision.capital_method != "model" or not provision.scr:
        return provision
    share = math.hypot(error / provision.scr, _term_error(schedule, by_period, chains))
    margin_error = share * abs(provision.risk_margin or 0.0)
    return _stated(provision, error, margin_error, len(by_period) // chains)


def with_total_error(total: Solvency, parts: Sequence[Solvency], reordering: float) -> Solvency:
    """The portfolio's provision. Errors are diversified by the same share as the capital.

    `parts` are in the total's currency, and `reordering` is the share of a simulated total's SCR
    that the joining of its segments' draws leaves in doubt.
    """
    if not total.scr or all(part.mcse_scr is None for part in parts):
        return replace(total, mcse_scr=None, mcse_risk_margin=None, warnings=())
    kept = total.scr / (sum(part.scr or 0.0 for part in parts) or total.scr)
    if any(part.capital_method != "model" for part in parts):
        reordering = 0.0
    scrs = (kept * (part.mcse_scr or 0.0) for part in parts)
    margins = (kept * (part.mcse_risk_margin or 0.0) for part in parts)
    return _stated(
        total,
        math.hypot(reordering * total.scr, *scrs),
        math.hypot(reordering * (total.risk_margin or 0.0), *margins),
        None,
    )


def _term_error(schedule: Schedule, by_period: Floats, chains: int) -> float:
    """The relative error of the payments' mean term, over which the capital is held."""
    held = by_period @ (schedule.weights * (schedule.years + 1))
    value = by_period @ schedule.weights
    if held.mean() <= 0 or value.mean() <= 0:
        return 0.0
    influence = held / held.mean() - value / value.mean()
    return mcse_mean(influence.reshape(chains, -1)) if influence.std() > 1e-9 else 0.0


def _stated(provision: Solvency, error: float, margin_error: float, draws: int | None) -> Solvency:
    """`draws` is the number in a chain; a total has none of its own."""
    share = error / (provision.scr or math.inf)
    margin_share = margin_error / abs(provision.risk_margin or math.inf)
    warnings: tuple[str, ...] = ()
    if (worst := max(share, margin_share)) > LARGE:
        times = (worst / AIM) ** 2
        remedy = (
            f"{_rounded_up(times):,} times the segments' sampler.draws"
            if draws is None
            else f"sampler.draws: {_rounded_up(times * draws)}"
        )
        warnings = (
            f"The SCR has a Monte Carlo error of {share:.1%} and the risk margin one of "
            f"{margin_share:.1%}, so both change with the seed. To bring that to about {AIM:.0%}, "
            f"use {remedy}.",
        )
    return replace(provision, mcse_scr=error, mcse_risk_margin=margin_error, warnings=warnings)


def _rounded_up(number: float) -> int:
    """To two significant digits, or to a whole number."""
    step = 10 ** max(math.floor(math.log10(number)) - 1, 0)
    return int(math.ceil(number / step) * step)
