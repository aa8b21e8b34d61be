"""Which of a file's tables or columns holds which kind of amount."""

from collections.abc import Sequence

from rjres.files.ambiguity import Choice
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import RATIO, Kind, is_plain, kind_named, names_reserves, subject_of
from rjres.files.meaning.origin_basis import settle_origin_basis
from rjres.files.meaning.premium import NET

_MONEY = vocabulary(
    "amt|size|sum", "amount|claim|loss|cost|total|value|betrag|montant|import|valor"
)
_ORDER: tuple[Kind | None, ...] = (
    "paid", None, "mixed", "reported", "expenses", "recoveries", "count", "case_reserves", "other",
)  # fmt: skip


def kind_of_choice(choice: Choice) -> Kind | None:
    """A table's title lists its lines, the farthest first. The nearest that is clear decides."""
    if "value" in choice.keys or "where" in choice.keys:
        return kind_named(choice.title, is_heading=True)
    lines = choice.title.split(" / ")[::-1]
    kinds = [kind for kind in map(kind_named, lines) if kind]
    if not kinds and any(names_reserves(line) and is_plain(line) for line in lines):
        return "case_reserves"
    return next((kind for kind in kinds if kind != "mixed"), "mixed" if kinds else None)


def paid_first(choices: Sequence[Choice]) -> list[Choice]:
    """Then amounts before ratios, gross before net, and 'Paid' before 'Paid on large claims'.

    Of columns of origins, accident periods come first.
    """

    def rank(choice: Choice) -> tuple[int, bool, bool, bool]:
        kind, title = kind_of_choice(choice), choice.title
        if "origin" in choice.keys:
            basis, _ = settle_origin_basis([Clue(title, "heading")], None)
            return 0, basis != "accident", False, False
        is_part = "value" in choice.keys and bool(subject_of(title))
        is_part &= kind is not None or not says(title, _MONEY)
        return _ORDER.index(kind), says(title, RATIO), says(title, NET), is_part

    return sorted(choices, key=rank)
