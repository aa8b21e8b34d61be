"""Whether origins are accident or underwriting periods."""

from collections.abc import Sequence

from rjres.files.labels.layout_words import BOTH_BASES
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.triangle.segment_data import OriginBasis

_PERIOD = " ?(?:years?|yrs?|periods?|quarters?|qtrs?|months?|basis|cohorts?)"
_OF = r"(?:annee|exercice|trimestre|ano|ejercicio|exercicio|anno|esercizio|base)s? (?:\w{1,3} )?"

# In a title the word must go with a period, for "Personal accident" is a line of business and
# "Northern Underwriting" a firm. Over the origins themselves the word is enough.
_IN_TITLES = {
    "underwriting": vocabulary(
        f"uwy|uwq|uy|yoa|zj|years? of account|(?:uw|u w|policy|pol|treaty|contract){_PERIOD}",
        f"(?:underwriting|inception){_PERIOD}|risks? attaching"
        "|(?:zeichnung|vertrag)s?(?:jahr|quart)"
        f"|{_OF}(?:souscription|suscripcion|sottoscrizione|subscricao|polizza|poliza|apolice)",
    ),
    "accident": vocabulary(
        f"ay|aq|aj|date of loss|(?:acc|loss|injury){_PERIOD}",
        f"(?:(?<!personal )accident|occurrence){_PERIOD}"
        "|(?:anfall|schaden|ereignis)s?(?:jahr|quart|datum)"
        f"|{_OF}(?:survenance|ocurrencia|ocorrencia|accadimento|avvenimento)",
    ),
}
_IN_HEADINGS = {
    "underwriting": vocabulary(
        "uw|u w|py|policy|treaty|contract",
        "underwrit|inception|attach|zeichnung|souscription|suscripcion|sottoscrizione|subscricao",
    ),
    "accident": vocabulary(
        "dol|loss date",
        "(?<!personal )accident|occurr|ocurr|ocorr|anfall|schaden|ereignis|survenance"
        "|accadimento|avvenimento",
    ),
}
_BY_REPORT = vocabulary(
    f"claims made|(?<!and )(?:by report(?:ed|ing)?|^report|notif\\w+){_PERIOD}(?! end)"
    "|year of (?:report|notification)",
    f"melde(?:jahr|quartal)|{_OF}(?:declaration|declaracion|denuncia|aviso|notifica)",
)
_REPORT = vocabulary(
    f"ry|(?:rep|rpt|report(?:ed|ing)?){_PERIOD}|year report(?:ed)?",
    r"year notif|(?:report|notif)\w* date",
)
_LINES_OF_BUSINESS = vocabulary("personal accident|accident (?:and )?health", "schadenvers")
_BASES: tuple[OriginBasis, ...] = ("accident", "underwriting")


def settle_origin_basis(
    clues: Sequence[Clue], stated: OriginBasis | None
) -> tuple[OriginBasis, str]:
    """The basis, and the evidence in words. A text that names both is passed over."""
    if stated:
        return stated, "as given"
    for clue in clues:
        named = [basis for basis in _BASES if says(clue.text, _IN_TITLES[basis])]
        if not named and clue.place in ("heading", "segment"):
            named = [basis for basis in _BASES if says(clue.text, _IN_HEADINGS[basis])]
        if len(named) == 1 and not _offers_both(clue.text):
            return named[0], f"from {clue}"
    return "accident", "assumed"


def by_report(clues: Sequence[Clue]) -> Clue | None:
    """The text that groups claims by when they were reported, if no nearer one names a basis."""
    for clue in clues:
        if settle_origin_basis([clue], None)[1] != "assumed" and not says(clue.text, _BY_REPORT):
            return None
        if says(clue.text, _BY_REPORT) or (clue.place == "heading" and says(clue.text, _REPORT)):
            return clue
    return None


def _offers_both(text: str) -> bool:
    """'Accident/underwriting year' does, and 'Personal accident / Underwriting year' does not."""
    return BOTH_BASES.search(text) is not None and not says(text, _LINES_OF_BUSINESS)
