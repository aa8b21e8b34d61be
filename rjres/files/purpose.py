"""What a table is read for."""

from dataclasses import dataclass
from typing import Literal

from rjres.files.source import Basis

Role = Literal["table", "projection", "reported", "case_reserves", "recoveries", "net"]
_TITLES = {"case_reserves": "Case reserves", "recoveries": "Recoveries", "net": "Net paid claims"}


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
        return self.role not in ("table", "projection")

    @property
    def are_payments(self) -> bool:
        """Whether it is a companion whose amounts, like the paid claims, are cash."""
        return self.role in ("recoveries", "net")

    @property
    def kind(self) -> str:
        """The kind of amount that a companion should hold."""
        return "paid" if self.role == "net" else self.role

    @property
    def measure(self) -> str:
        """What a companion's key `measure` may say, to overrule its heading."""
        return "paid" if self.are_payments else self.role

    @property
    def title(self) -> str:
        """A companion's, to begin a sentence."""
        return _TITLES.get(self.role, "Reported claims")

    @property
    def are_balances(self) -> bool:
        return self.role == "case_reserves"


AS_IT_IS = Purpose()
