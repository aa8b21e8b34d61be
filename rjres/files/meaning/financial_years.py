"""Whether years valued at the end of another month than December are whole financial years."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rjres.cautions import Caution
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.files.source import setting
from rjres.triangle import Triangle

_FINANCIAL = vocabulary("fy|fye|financial (?:accident )?(?:years?|yr)", "fiscal|wirtschaftsjahr")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class FinancialYears:
    """The month in which the years are taken to end, and why."""

    month: int
    reason: str

    @property
    def note(self) -> Caution:
        return Caution(
            f"The origins are taken as whole years that end in month {self.month}, as the "
            f"valuation does, because {self.reason}. Confirm that with "
            f"{setting('year_end', self.month)}, or set year_end to 12.",
            "valuation_date",
        )


def financial_years(
    triangle: Triangle, clues: Sequence[Clue], *, is_large: bool
) -> FinancialYears | None:
    """`is_large` says that the first column is too large for a part of a year.

    Taken as calendar years, they would have the newest origin cut to the months that have run.
    """
    own = triangle.calendar
    day = own.valuation_date
    if day is None or own.development_months != 12 or own.first_age_months >= 12:
        return None
    if is_large:
        return FinancialYears(day.month, "the first column is too large for a part of a year")
    ending = re.compile(rf"\byears? (?:end\w*|to) {_MONTHS[day.month - 1]}")
    texts = [triangle.origins[-1], *(clue.text for clue in clues if clue.place == "heading")]
    named = next((text for text in texts if says(text, _FINANCIAL) or says(text, ending)), None)
    return FinancialYears(day.month, f"'{named}' names a financial year") if named else None
