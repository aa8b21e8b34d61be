"""What a backtest is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from rjres.results.backtest import Attempt, OneYearAttempt, SegmentBacktest, TailAttempt, Test
from rjres.results.run import Status

TESTS: tuple[Test, ...] = get_args(Test)
HIDDEN_YEARS = 3
"""It leaves seven columns of the usual ten, which is about the least that shows a decay."""

_Attempt = Attempt | OneYearAttempt | TailAttempt


@dataclass(frozen=True)
class Request:
    """The options of `rjres backtest`."""

    as_of: str
    named: tuple[Test, ...] = ()
    """With no test named, each is made where the data allow it."""
    hidden_years: int = HIDDEN_YEARS

    @property
    def tests(self) -> tuple[Test, ...]:
        return tuple(test for test in TESTS if test in self.named or not self.named)

    def status(self, segment: SegmentBacktest) -> Status:
        """The main model's worst, in the tests named or else in the run-off test."""
        return worst(*(a.status if a else "failed" for a in self._main_attempts(segment)))

    def error(self, segment: SegmentBacktest) -> str | None:
        """Why the main model has no score in any of those tests; None if it has one."""
        errors = [a.error if a else "It cannot be tested." for a in self._main_attempts(segment)]
        return errors[0] if all(errors) else None

    def _main_attempts(self, segment: SegmentBacktest) -> list[_Attempt | None]:
        attempts: dict[Test, Sequence[_Attempt]] = {
            "run-off": segment.methods,
            "one-year": segment.one_year.methods if segment.one_year else (),
            "tail": [a for a in segment.tail.methods if a.specified] if segment.tail else (),
        }
        return [next(iter(attempts[test]), None) for test in self.named or ("run-off",)]


def worst(*statuses: Status) -> Status:
    """`failed`, then `misfit`, then `not_converged`, then `ok`."""
    return max(statuses, key=get_args(Status).index)
