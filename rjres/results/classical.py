"""The records of the classical methods that stand beside a model. Fields are JSON keys."""

from dataclasses import dataclass, field
from typing import Annotated

from rjres.declarations import Figure, Money, Risk
from rjres.results.figures import Histogram, Quantiles

METHOD_NAMES = {
    "model": "the model",
    "chain_ladder": "the chain ladder",
    "reported_chain_ladder": "the reported chain ladder",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "reported_bornhuetter_ferguson": "reported Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
    "loss_ratio": "the loss ratio",
    "selected": "the selection",
}
"""As they stand within a sentence."""


@dataclass(frozen=True, kw_only=True)
class MethodUltimates:
    """One method's ultimates as a selection would take them, before any load or recoveries.

    They are for the earned claims, on the segment's own factors, with the tail and large losses.
    """

    method: str
    """A key of `METHOD_NAMES`."""
    ultimate: Annotated[float | None, Money("Ultimate")]
    """None unless every origin has one."""
    ultimates: Annotated[tuple[float | None, ...], Money("Ultimates")]
    """In the order of the segment's origins."""
    weights: Annotated[tuple[float, ...], Figure("Weights", "percent")] = ()
    """Its share of each origin's selected ultimate."""
    factors: Annotated[tuple[float, ...], Figure("Factor")] = ()
    """From each column to the next."""
    loss_ratio: Annotated[float | None, Figure("Loss ratio", "percent")] = None
    """Cape Cod's."""

    @property
    def title(self) -> str:
        """For a heading or a legend."""
        name = METHOD_NAMES.get(self.method, self.method).removeprefix("the ")
        return name[0].upper() + name[1:]


@dataclass(frozen=True)
class OriginBenchmark:
    """One origin's reserve by a classical method."""

    origin: str
    mean: Annotated[float, Money("Mean")]
    sd: Annotated[float | None, Risk("Sd")] = None
    one_year_sd: Annotated[float | None, Risk("One-year sd")] = None


@dataclass(frozen=True, kw_only=True)
class Benchmark:
    """A classical method's reserve up to the last column, or the reason why there is none."""

    mean: Annotated[float | None, Money("Mean")] = None
    sd: Annotated[float | None, Risk("Sd")] = None
    by_origin: tuple[OriginBenchmark, ...] = ()
    reason: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ChainLadder(Benchmark):
    """The volume-weighted chain ladder."""

    factors: Annotated[tuple[float | None, ...], Figure("Factor")] = ()
    """From each column to the next; None for one that has no data and is not needed."""


@dataclass(frozen=True, kw_only=True)
class Mack(Benchmark):
    """Mack's (1993) standard error of the chain ladder."""

    one_year_sd: Annotated[float | None, Risk("One-year sd")] = None
    """Merz and Wüthrich's."""
    sigmas: Annotated[tuple[float | None, ...], Figure("Mack's sigma")] = ()


@dataclass(frozen=True, kw_only=True)
class AnalyticOdp(Benchmark):
    """The over-dispersed Poisson model's prediction error, by formula."""

    process_sd: Annotated[float | None, Risk("Process sd")] = None
    parameter_sd: Annotated[float | None, Risk("Parameter sd")] = None
    dispersion: Annotated[float | None, Figure("Dispersion")] = None


@dataclass(frozen=True, kw_only=True)
class Bootstrap(Benchmark):
    """The bootstrap of the over-dispersed Poisson model."""

    quantiles: Annotated[Quantiles, Risk("Quantiles")] = field(default_factory=dict)
    tvar_995: Annotated[float | None, Risk("TVaR 99.5%")] = None
    draws: int = 0
    histogram: Histogram | None = None


@dataclass(frozen=True, kw_only=True)
class ExpectedLoss(Benchmark):
    """A method that applies the unpaid share to an expected ultimate."""

    loss_ratio: Annotated[float | None, Figure("Loss ratio", "percent")] = None
    """Over all the origins."""


@dataclass(frozen=True)
class Benchmarks:
    """The classical methods. The last three need reported claims or an expected ultimate."""

    chain_ladder: ChainLadder
    mack: Mack
    odp: AnalyticOdp
    bootstrap: Bootstrap
    reported_chain_ladder: ChainLadder | None = None
    """The ultimate on reported claims, less what is paid."""
    bornhuetter_ferguson: ExpectedLoss | None = None
    cape_cod: ExpectedLoss | None = None
