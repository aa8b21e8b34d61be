"""What a heading or a title says that its amounts are, in the reader's six languages."""

import re
from functools import lru_cache
from typing import Literal

from rjres.files.labels.layout_words import INCURRED_WITH_IBNR
from rjres.files.labels.vocabulary import PREMIUM, spaced, vocabulary

Kind = Literal[
    "paid", "reported", "count", "case_reserves", "expenses", "recoveries", "other", "mixed"
]
"""`other` is no triangle of claims, such as IBNR or premium. `mixed` names several kinds."""

KIND_NAMES: dict[Kind, str] = {
    "paid": "paid claims",
    "reported": "reported claims",
    "count": "claim counts",
    "case_reserves": "case reserves",
    "expenses": "claims expenses",
    "recoveries": "recoveries",
    "other": "figures other than paid or reported claims",
    "mixed": "several kinds of amount",
}

_UNIT = "(?:year|yr|period|quarter|qtr|month|date|dt|lag|delay)(?! end| to date)"
_OF_UNIT = r"(?:annees?|exercices?|date|delai|mois|trimestre|anos?|fecha|mes|ann[oi]|data|mese)"
_MONEY = "(?:[kmt]?(?:eur|usd|gbp|chf)\\w*|thousands|millions|dollars|pounds|sterling)"
_HOW_OFTEN = "(?:annual|yearly|quarterly|monthly)"
# "Payment year", "as reported to" and "net of salvage" use the words, and name no kind.
_ASIDES = re.compile(
    rf"\b(?:(?<!claims )(?<!losses )(?<!cumulative )(?:paid|payment|incurred|reported) {_UNIT}"
    rf"|(?:^|by ){_UNIT}(?: of)? (?:paid|payment|reported|incurred)$|as reported (?:at|to|in|by|on)"
    r"|(?:for|on) (?:claims|losses) (?:incurred|reported)|in which \w+ \w+ (?:\w+ )?incurred"
    rf"|(?:figures|data|results) (?:as )?reported|frequency {_HOW_OFTEN}|incurral"
    rf"|(?<!claims )(?<!losses )reported (?:under|to the|in {_MONEY})"
    rf"|{_OF_UNIT} (?:d[eiou]|del) (?:paie|regle|pag)\w*|zahlungs?(?:jahr|datum|quartal|monat)"
    r"|(?:net of|excl\w*|ex|less|minus|without|before|after|ohne|nach|vor|hors|nets? de|netos? de"
    r"|sin|sem|al netto d\w+) (?:\w+ )?(?:ibn\w+|bulk|salvage|subro\w+|recover\w+|[au]?lae"
    r"|expenses?|\w*kosten|regress\w*|frais|recours|gastos|recobros|spese|recuperi|despesas)"
    r"(?: and subro\w+)?|(?:medical|legal) expenses?|frais (?:medicaux|de s(?:oins|ante))"
    r"|gastos medicos|spese mediche|despesas medicas|(?:krankheits|heil)kosten)\b"
)
# Beside a word for payments, these say which payments, or when they were reported.
_ASIDES_OF_PAID = re.compile(
    r"\bas reported\b|\breported (?:at|as at|as of)\b|\b(?:on|for) reported (?:claims|losses)"
    r"|^reported (?:paid (?:claims|loss\w*)|payments)$|\bcantidad\w*(?= pagad)"
)
_COMMENT_SIGN = re.compile(r"(?i)^\s*#+(?!\s*of\b)")
"""It opens a title line of a text file, while in a heading it stands for "number"."""
_NOT_REPORTED = re.compile(r"incurred but not (?:\w+ )?reported|non? (?:de)?clar\w+|nao avisad\w+")
_NOT_SETTLED = re.compile(r"reported but not (?:\w+ )?(?:settled|paid)")

_PAID = vocabulary(
    "pd|pmts?|pymts?|pagos?|pagad[oa]s?|pagas|pagat[ioe]|payee?s?|reglee?s?|reglements?"
    "|liquidat[io]|liquidad[oa]s?",
    "(?<!un)(?<!pre)paid|payment|payout|zahlung|(?<!un)(?:be|ge)zahlt|paiement|pagament",
)
_REPORTED = vocabulary(
    "rpt|rptd|incd|incur|charges?|onere|oneri|incors[io]|cout des sinistres"
    "|rep (?:claims?|loss(?:es)?)|notified (?:claims|losses)|p plus o ?s|costo sinistri"
    "|costo? de(?:i| los)? sinie?str\\w+|coste de (?:los )?siniestros|custos? com sinistros",
    "(?<!un)reported|incurr|incur ?loss|incorrid|(?<!regulierungs)aufw[ae]+nd|gemeldet|declares"
    "|reportad|avisad|declarad|denunciat",
)
_CASE = vocabulary(
    "rbns|os(?! (?:sinistros|anos|valores|pag|dados|ramos))|o s|osl|oslr|osc|ocr|psap|psl"
    "|reservas? (?:de |del |por )?casos?|open (?:claims? )?reserves?"
    "|case (?:res|rsv|os|o s)|a payer|a pagar|da pagare"
    "|dossier (?:par |a )?dossier|provisions? dossiers?|suspens",
    "case ?(?:loss )?(?:reserve|estimate)|(?:einzel|fall)\\w*(?:reserve|ruckstellung|rueckstellung)"
    "|outstanding|riservat|pendiente|pendente|caso a caso",
)
_RESERVE = vocabulary(
    "case|rsv|unpaid|reservas?|riserv[ae]|provisions?|provisiones|provisao|provisoes",
    "reserve|ruckstellung|rueckstellung",
)
_COUNT = vocabulary(
    r"n(?:um|b)?claims|claims?nb|zahl der schaden|"
    r"counts?|cnts?|qtde?|freq|frequenc[ey]|claims? numbers|numbers? (?:reported|settled|closed)"
    r"|(?:numbers?|num|no|nr|nb|n)(?: of)? (?:\w+ ){0,2}(?:claims|losses|payments|notifications)"
    r"|(?:nombres?|nbr?e?|numero|num|n|cantidad|quantidade)(?: d\w{0,2})?"
    r" (?:sinie?str\w+|dossiers|casos|denunce|reclam\w+)",
    r"claims?count|anzahl(?! (?:der )?(?:jahre|monate))|stuckzahl|schadenzahl\b|haufigkeit",
)
_BARE_COUNT = re.compile(r"\b(?:numbers?|num|nbr?e?|nombre|numero|cantidad|quantidade|stuck)\b")
_AMOUNT = r"(?:amounts?|costs?|montants?|betra\w+|import[eio]s?|valor(?:es)?)"
_WITH_AMOUNTS = re.compile(rf"\b(?:and|und|et|y|e) {_AMOUNT}\b|\b{_AMOUNT} (?:and|und|et|y|e)\b")
_EXPENSES = vocabulary(
    "[au]?lae|dcce?|aoe|exp|expenses?|fees|frais|honoraires|gastos|spese|despesas",
    "(?:handling|adjust\\w+|defen[cs]e|legal) costs?|kosten|regulierungsaufw",
)
_RECOVERIES = vocabulary(
    "recours|recobros?|recuper[io]s?|ressarcimentos?|salvados", "salvage|subro|recover|regress"
)
_CLAIMS = (
    r"(?:loss(?:es)?|claims?|indemnity|sinie?str\w+|scha\w+|\w*zahlung\w*|paid|incurred"
    r"|payments?|reglements?|paiements?|pagos|pagament\w+|prestations)"
)
_WITH = r"(?:and|plus|incl\w*|inc|with|und|inkl\w*|mit|et|y|e|con|com|avec|compris)"
_CLAIMS_WITH = re.compile(rf"{_CLAIMS}(?: \w+){{0,3}} {_WITH}\b|\b{_WITH} {_CLAIMS}")
_LOSS_AND_EXPENSE = re.compile(r"\b(?:loss(?:es)?|indemnity) (?:[au]?lae|dcce?)\b")
_OTHER = vocabulary("ibnr|ibner|bulk|ult|avg|average|moyen|medio", "ultim|severity|durchschnitt")
_AVERAGE = re.compile(r"\b(?:average|avg) (?:\w+ )?(?:cost|size|paid|case)|severity|cout moyen")
_FILLER = vocabulary(
    "the|of|to|at|in|by|and|de|des|du|la|le|les|di|dei|da|do|dos|der|die|im|total|gross|net|cum"
    "|loss|losses|claims?|amounts?|data|date|sheet|tri|csv|xlsx?|eur|usd|gbp|chf|k|m|end|year"
    "|balances?|brutto|netto|brut|bruts|sinie?str\\w+|scha\\w+|\\w*[ck]umul\\w*|in[ck]r\\w*",
    r"\w*(?:triang|dreieck)\w*",
)

RATIO = vocabulary(
    "u?lrs?|s p(?! a\\b)|s sur p|(?:of|to|over|des|delle|dei|de la|do|der) (?:\\w+ )?"
    "(?:premiums?|primes?|premi|primas?|premios?|pramien?)",
    r"(?<!link )(?<!age )(?<!development )\bratios?\b|loss ?ratio|schaden?s?quote|zahlungsquote"
    "|rapporto sinistri|(?:taux|indice|tasa|taxa|racio) d. sinie?stralid?[a-z]+",
)
CASE_BY_CASE = vocabulary(
    "rbns|cas[eo]s?|oslr|psap|open", "but not (?:yet )?settled|einzel|dossier"
)
STUDY = vocabulary(
    "review|study|analysis|analyse|etude|estudio|studio|estudo|analisis?|input",
    "calcul|calcol|berechnung|estimat|evaluat|valutaz|bewertung|ermittlung",
)
"""A title with one of these names the work, such as a review of outstanding claims."""
STATUS = vocabulary("state|etat|estado|stato", "status|statut|situa[czt]")
"""A column of these holds words such as 'paid' and 'outstanding' for the state of a claim."""
MOVEMENT = vocabulary(
    "delta|mvt|mov|chg|incr",
    "movement|change|in[ck]rement|anderung|aenderung|bewegung|varia[tzc]|mouvement|movim",
)
TO_DATE = vocabulary(
    "cum|ptd|itd|ltd|to date|so far|running|a date|a ce jour|a la fecha|ad oggi|bisher",
    "[ck]umul|todate",
)
GROSS = vocabulary("gross|lord[oi]", "brut")
_REINSURED = vocabulary(
    "net|nets|nettes?|nett[oi]|net[oa]s?|liquidos|ceded", "netto|net(?:paid|inc)"
)
_CEDED = vocabulary(
    "ri|r i|reins|rv|xol|ceded|cedees?|cedid[oa]s?|cedut[ioe]|treaty",
    "reinsur|retroce|ruckvers|rueckvers|reassur|reasegur|riassicur|ressegur",
)
_NOT_CEDED = vocabulary("non|not|net|before|excl\\w*|other than|inwards?|assumed", "brut|gross")
_ALL_KINDS = (_PAID, _REPORTED, _CASE, _RESERVE, _COUNT, _EXPENSES, _RECOVERIES, MOVEMENT)


@lru_cache(maxsize=1 << 12)
def kind_named(text: str, *, is_heading: bool = False) -> Kind | None:
    """The kind that a text names, if any.

    A heading stands over the amounts themselves. A title or a name may be about the whole study,
    as "IBNR" and "Reserves 2024" are, so such words count only in a heading or on their own.
    """
    words = _words(text if is_heading else _COMMENT_SIGN.sub("", text))
    is_direct = is_heading or is_plain(text)
    if _AVERAGE.search(words) or (is_heading and INCURRED_WITH_IBNR.search(words)):
        return "other"
    if _COUNT.search(words) or (is_heading and _BARE_COUNT.search(words)):
        return "mixed" if _WITH_AMOUNTS.search(words) else "count"
    claims = _claims_named(words, is_heading=is_heading)
    if claims is None and is_heading and (_OTHER.search(words) or PREMIUM.search(words)):
        return None if RATIO.search(words) else "other"
    if claims is None and is_heading and _RESERVE.search(words):
        return "case_reserves"
    if claims not in (None, "paid"):
        return claims
    is_alone = not (_CLAIMS_WITH.search(words) or _LOSS_AND_EXPENSE.search(words))
    if is_alone and _EXPENSES.search(words) and (is_direct or claims or "lae" in words):
        return "expenses"
    if is_alone and _RECOVERIES.search(words) and (is_direct or claims):
        return "recoveries"
    return claims


def is_loose_count(text: str) -> bool:
    """Whether a heading says no more than 'Number' or 'Cantidad', which may head amounts too."""
    return _COUNT.search(_words(text)) is None


def names_reserves(text: str) -> bool:
    """Whether a text speaks of reserves, which may be case reserves or the study's subject."""
    return _RESERVE.search(_words(text)) is not None


def names_expenses(text: str) -> bool:
    """Whether a text speaks of expenses, alone or with the claims."""
    return _EXPENSES.search(_words(text)) is not None


def names_recoveries(text: str) -> bool:
    """Whether a text speaks of recoveries, even to say that the amounts are net of them."""
    return _RECOVERIES.search(spaced(text)) is not None


def names_net(text: str) -> bool:
    """Whether a text says net of reinsurance, or ceded. 'Net of salvage' does not."""
    words = _words(text)
    return bool(_REINSURED.search(words)) and not GROSS.search(words)


def names_ceded(text: str) -> bool:
    """Whether a text names the reinsurers' share, as 'RI recovery' does and 'Gross of RI' not."""
    return bool(_CEDED.search(words := spaced(text))) and not _NOT_CEDED.search(words)


def is_plain(text: str) -> bool:
    """Whether a text names a kind and little else, as 'Case reserves (EUR)' does."""
    return not subject_of(text)


@lru_cache(maxsize=1 << 12)
def subject_of(text: str) -> frozenset[str]:
    """The words that are left without those of the kind: 'motor' in 'Motor paid claims'."""
    words = _words(text)
    for pattern in (*_ALL_KINDS, _FILLER):
        words = re.sub(rf"\w*(?:{pattern.pattern})\w*", " ", words)
    return frozenset(words.split())


def _words(text: str) -> str:
    words = spaced(text.replace("+", " plus ").replace("&", " and ").replace("#", " number "))
    words = _NOT_SETTLED.sub("rbns", _NOT_REPORTED.sub("ibnr", words))
    if _PAID.search(_ASIDES.sub(" ", words)):
        words = _ASIDES_OF_PAID.sub(" paid ", words)
    return _ASIDES.sub(" ", words)


def _claims_named(words: str, *, is_heading: bool) -> Kind | None:
    paid, reported, case = (bool(kind.search(words)) for kind in (_PAID, _REPORTED, _CASE))
    if paid and (case or _RESERVE.search(words)):
        is_sum = re.search(r"\b(?:plus|zzgl|piu|mas|mais)\b", words)
        if is_sum or (is_heading and re.search(rf"\b{_WITH}\b", words)):
            return "reported"
    if reported and case and not paid:
        # "Outstanding on reported claims" is a reserve; "incurred, with case reserves" is not.
        is_total = re.search(rf"\b(?:{_WITH}|charges?|couts?)\b", words)
        return "reported" if is_total else "case_reserves"
    if paid + reported + case > 1:
        return "mixed"
    if reported and is_heading and re.search(r"reserv|provis|riserv|stellung", words):
        return "case_reserves"
    return "paid" if paid else "reported" if reported else "case_reserves" if case else None
