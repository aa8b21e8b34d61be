"""What a table is read for."""

from dataclasses import dataclass
from typing import Literal

from rjres.files.source import Basis

Role = Literal["table", "projection", "reported", "case_reserves"]


@dataclass(frozen=True)
class Purpose:
    """Why a table is read, which decides how its zeros, gaps and newest origins are taken."""

    role: Role = "table"
    """`table` is the triangle as the file has it, and `projection` the same with its origins run
    to the valuation date. The others go beside a triangle of paid claims."""
    paid_basis: Basis | None = None
    """The basis of those paid claims, which serves where nothing shows another."""

    @property
    def is_companion(self) -> bool:
        return self.role in ("reported", "case_reserves")

    @property
    def title(self) -> str:
        """A companion's, to begin a sentence."""
        return "Case reserves" if self.are_balances else "Reported claims"

    @property
    def are_balances(self) -> bool:
        return self.role == "case_reserves"


AS_IT_IS = Purpose()
