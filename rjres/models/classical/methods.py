"""The classical methods that stand beside a model. They stop at the triangle's last column."""

from collections.abc import Callable
from typing import TypeVar

from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.analytic_odp import analytic_odp
from rjres.models.classical.bootstrap import bootstrap
from rjres.models.classical.chain_ladder import chain_ladder
from rjres.models.classical.mack import mack
from rjres.results.figures import AnalyticOdp, Benchmark, Benchmarks, Bootstrap, ChainLadder, Mack
from rjres.triangle import Triangle

Record = TypeVar("Record", bound=Benchmark)


def classical_methods(triangle: Triangle, stream: Stream) -> Benchmarks:
    """Each method's figures, or the reason why it does not apply."""
    return Benchmarks(
        chain_ladder=_or_reason(ChainLadder, lambda: chain_ladder(triangle)),
        mack=_or_reason(Mack, lambda: mack(triangle)),
        odp=_or_reason(AnalyticOdp, lambda: analytic_odp(triangle)),
        bootstrap=_or_reason(Bootstrap, lambda: bootstrap(triangle, stream)),
    )


def _or_reason(kind: type[Record], method: Callable[[], Record]) -> Record:
    try:
        return method()
    except NotApplicableError as error:
        return kind(reason=str(error))
