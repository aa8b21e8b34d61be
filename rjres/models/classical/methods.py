"""The classical methods that stand beside a model. They stop at the triangle's last column."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from rjres.arrays import Floats
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.analytic_odp import analytic_odp
from rjres.models.classical.bootstrap import bootstrap
from rjres.models.classical.chain_ladder import chain_ladder, reported_chain_ladder
from rjres.models.classical.expected_loss import bornhuetter_ferguson, cape_cod
from rjres.models.classical.mack import mack
from rjres.results.classical import (
    AnalyticOdp,
    Benchmark,
    Benchmarks,
    Bootstrap,
    ChainLadder,
    ExpectedLoss,
    Mack,
)
from rjres.triangle import SegmentData

_Figures = TypeVar("_Figures", bound=Benchmark)


def classical_methods(
    data: SegmentData, stream: Stream | None, a_priori: Floats | None = None
) -> Benchmarks:
    """Each method's figures, or the reason why it does not apply.

    The premium must be that of whole periods. `a_priori` holds Bornhuetter-Ferguson's ultimates.
    With no `stream` there is no bootstrap, which is most of the work.
    """
    triangle, reported, earned = data.triangle, data.reported, data.earned
    found = Benchmarks(
        chain_ladder=_or_reason(ChainLadder, lambda: chain_ladder(triangle, earned)),
        mack=_or_reason(Mack, lambda: mack(triangle, earned)),
        odp=_or_reason(AnalyticOdp, lambda: analytic_odp(triangle, earned)),
        bootstrap=Bootstrap(reason="It was not asked for."),
    )
    if stream is not None:
        simulated = _or_reason(Bootstrap, lambda: bootstrap(triangle, stream, earned))
        found = replace(found, bootstrap=simulated)
    if reported is not None:
        ladder = _or_reason(ChainLadder, lambda: reported_chain_ladder(triangle, reported, earned))
        found = replace(found, reported_chain_ladder=ladder)
    if triangle.premium is None:
        return found
    expected = np.full(triangle.shape[0], np.nan) if a_priori is None else a_priori
    return replace(
        found,
        bornhuetter_ferguson=_or_reason(
            ExpectedLoss, lambda: bornhuetter_ferguson(triangle, expected, earned)
        ),
        cape_cod=_or_reason(ExpectedLoss, lambda: cape_cod(triangle, earned)),
    )


def _or_reason(kind: type[_Figures], method: Callable[[], _Figures]) -> _Figures:
    try:
        return method()
    except NotApplicableError as error:
        return kind(reason=str(error))
