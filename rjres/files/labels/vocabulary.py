"""What headings mean, in English, German, French, Spanish, Italian and Portuguese."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache

from rjres.errors import InputError
from rjres.files.formats.grid import Cell, text_of
from rjres.text import listing
from rjres.triangle.periods import folded


def vocabulary(whole_words: str, stems: str) -> re.Pattern[str]:
    """A pattern for `says`, which sees a text as `spaced` gives it."""
    return re.compile(rf"\b(?:{whole_words})\b|{stems}")


_PERIOD = "(?:year|yr|period|quarter|qtr|month|date|dt)"
ORIGIN = vocabulary(
    "ay|aq|uy|uq|uwy|uwq|yoa|dol|aj|date of loss|period (?:start|end)|year of account"
    rf"|(?:acc|uw|u w|loss|policy|treaty|contract|claim|injury|event|incurr(?:ed|al)) ?{_PERIOD}",
    "origin|orige[mn]|accident|occurr|ocurr|ocorr|underwrit|cohort|vintage|anfall|schaden?s?"
    "(?:jahr|datum|tag|quartal|monat)|ereignis|zeichnung|survenance|souscription|suscripcion"
    "|sottoscrizione|subscricao|accadimento|avvenimento|generazione"
    "|(?:fecha|ano|data|anno|date|annee).* sinie?str",
)
DEVELOPMENT = vocabulary(
    rf"dev|dy|dq|cy|lag|age|as (?:of|at)|(?:dev|cal|paid|pay|report|reported) ?{_PERIOD}|months"
    "|date (?:paid|reported)|(?:fecha|ano|data|anno) .*pag\\w*|(?:date|annee) .*(?:paie|regle)\\w*",
    rf"develop|delay|maturity|valuation|calend|kalender|(?:transaction|payment|booking) ?{_PERIOD}"
    "|abwicklung|entwicklung|zahlungs?(?:jahr|datum)|buchung|stichtag|bilan|delai|deroulement"
    "|desarrollo|desenvolvimento|sviluppo|antidurata|differimento|valuacion|valutazione|snapshot"
    "|valoracion|avaliacao|inventaire|bewertung|fecha de (?:corte|cierre)|data base",
)
REPORT_DATE = vocabulary(
    rf"(?:report|reported|notif\w+) ?(?:{_PERIOD}|lag|delay)|date (?:of )?(?:report|notif)\w*",
    "^(?:notified|reported|notification)$|melde|declaration|declaracion|denuncia|aviso",
)
PREMIUM = vocabulary(
    "ep|gep|nep|gwp|nwp|prem|primes?|primas?|premi|premios?",
    "premium|earned ?prem|pra?emie|pramie|beitrag|cotisation|exposure",
)
SUMMARY = vocabulary(
    "sum|summe|somme|suma|somma|soma|all|ult|tail|ata|ldf|cdf|avg|mean|f k|paid to date",
    "total|gesamt|ultim|latest|ibnr|reserv|provision|factor|faktor|facteur|fattor|coeff|average"
    "|moyenne|ratio|selected|diagonal|endschaden|sigma",
)
TOTAL = vocabulary("sum|summe|somme|suma|somma|soma|all", "total|gesamt")
ULTIMATE_AGES = (999.0, 9999.0, "999", "9999", "999.0", "9999.0")
"""The age that reserving programs give to a column of ultimates."""
_PRIOR = vocabulary(
    "pre|vor|avant|older|alter|ante|antes|prec|previ[oa]s",
    "prior|before|earlier|vorjahr|fruher|anteri|preced",
)
_UP_TO = re.compile(r"(?i)(?:≤|<=?|up to|bis|jusqu'(?:à|en)|hasta|fino al|até) ?(?:19|20)\d\d")
IDENTIFIER = vocabulary("id|no|nr|number|code|index|key|ref|unnamed|grcode|seq", "nummer|numero")
PAID = vocabulary("paid|pagos?|pagad[oa]s?|pagat[io]", "payment|zahlung|paiement|payes|regle")
INCREMENTAL = vocabulary(
    "inc$|inc (?:paid|loss|claims?)|incr|(?:non|not|nicht|no) a?[ck]umul\\w*",
    "in[ck]rement|decumul",
)
CUMULATIVE = vocabulary("cum", "[ck]umul")

_UNITS = (
    (1, vocabulary("m|mo|mos|mn?ths?|mes|meses|mese|mesi|mois|dm", "month|monat|mensu|mensil")),
    (3, vocabulary("q|qrt|qtrs?|[adcu]q|uwq|trim", "quart|trimest|vierteljahr|qtr")),
    (6, vocabulary("half|hy|hj|semi ?annual", "halbjahr|semest|half ?year")),
)


def says(cell: Cell, words: re.Pattern[str]) -> bool:
    """Whether a cell is text that holds one of the words."""
    return isinstance(cell, str) and words.search(spaced(cell)) is not None


LINE = re.compile(
    "^(?:(?:solvency|sii|reserving|business|product|insurance) )?"
    "(?:lines?|lob|class|segment|portfolio|product|branch|branche|sparte|ramo)"
    "(?: of (?:business|insurance))?(?: (?:name|code|cd|id))?$"
)
"""The whole heading of a column of lines of business."""


def names_prior_years(text: str) -> bool:
    """Whether a label is like 'Prior' or '≤ 2014'."""
    return says(text, _PRIOR) or _UP_TO.fullmatch(text) is not None


def unit_months(cell: Cell) -> int | None:
    """The period that a heading such as 'Development quarter' or 'M1' names, if under a year."""
    return next((months for months, words in _UNITS if says(cell, words)), None)


def find_name(wanted: str, names: Sequence[Cell]) -> list[int]:
    """Where a name is: exactly or, failing that, but for case, accents and spacing."""
    texts = [text_of(name) for name in names]
    exact = [n for n, text in enumerate(texts) if text == text_of(wanted)]
    return exact or [n for n, text in enumerate(texts) if _key(text) == _key(wanted)]


def pick_name(wanted: str, names: Sequence[Cell], kind: str) -> int:
    """The one place of a sheet's or column's name."""
    found = find_name(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"More than one {kind} is named '{wanted}'. Rename the others.")
    raise InputError(f"There is no {kind} '{wanted}'. {alternatives(wanted, names)}")


def alternatives(wanted: str, names: Sequence[Cell]) -> str:
    """For a name that was not found, the nearest one and the others, as sentences."""
    texts = [text for text in dict.fromkeys(map(text_of, names)) if text]
    if not texts:
        return "There are none to choose from."
    nearest = get_close_matches(wanted, texts[:2000], n=1)
    hint = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{hint}The choices are {listing([repr(text) for text in texts], most=15)}."


def _key(text: str) -> str:
    return folded(text.replace("_", " "))


@lru_cache(maxsize=1 << 12)
def spaced(text: str) -> str:
    """AccidentYear and accident_year both as `accident year`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    return " ".join(re.findall(r"[^\W\d_]+", folded(apart)))
