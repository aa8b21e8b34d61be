"""Words that tell a triangle of claims from the other tables printed with it.

They are matched by `vocabulary.says`, so they are in lower case, with no accents or punctuation.
"""

import re

ULTIMATES = re.compile(
    r"estimat\w* (?:of |for )?(?:\w+ ){0,3}(?:cumulative|ultimate|total) (?:\w+ ){0,2}"
    r"(?:claim|loss|cost|liabilit)|\bre ?estimat|\bultimates\b"
    r"|\bultimate (?:\w+ )?(?:claim|loss|cost)"
    r"|(?:claims?|loss) estimates?|endschaden|geschatzte\w* (?:\w+ )?(?:schaden|gesamt)|neuschatz"
    r"|schatzung de\w+ (?:\w+ )?\w*schad|charges? (?:finale|ultime)|couts? (?:final|ultime)"
    r"|estimation d\w+ (?:\w+ ){0,2}(?:sinistres|charge|cout)|coste? (?:final|ultimo)|costo ultimo"
    r"|estimacion de\w? (?:\w+ ){0,2}(?:siniestr|cost)|stima de\w+ (?:\w+ ){0,2}(?:sinistri|cost)"
    r"|custos? (?:final|ultimo)|estimativa d\w+ (?:\w+ ){0,2}(?:sinistros|custo)"
)
ESTIMATE = re.compile(r"stima|schatz")
BEST_ESTIMATES = re.compile(
    r"best estimate (?:\w+ ){0,2}provision|undiscounted best estimate|bester schatzwert"
    r"|meilleure estimation (?:\w+ ){0,3}provision|mejor estimacion (?:\w+ ){0,5}provision"
    r"|migliore? stima (?:\w+ ){0,5}riserv|melhor estimativa (?:\w+ ){0,5}provis"
)
INCURRED_WITH_IBNR = re.compile(
    r"(?<!case )incurred (?:claims|loss(?:es)?) and allocated (?:\w+ )?adjustment expenses? net of"
    r"|incurred net losses and defense|(?:incurred|aufwand|charges?) (?:\w+ ){0,2}"
    r"(?:incl\w*|inkl\w*|with|plus|y compris) ibn"
)
"""The titles of ASC 944's table and of Schedule P's Part 2, whose incurred claims hold IBNR."""
CURRENT_ESTIMATE = re.compile(
    r"(?:current|latest) estimate|aktuelle schatzung|estimation (?:actuelle|courante)"
    r"|estimacion actual|stima (?:attuale|corrente)|estimativa (?:atual|corrente)"
)
OWN_YEAR = re.compile(
    r"end of (?:\w+ ){0,2}year|year end|(?:current|first|same) year|initial|geschae?ftsjahr|laufend"
    r"|exercice|annee (?:courante|en cours)|ano (?:corriente|corrente|en curso)|anno corrente"
)
RESERVES = re.compile(r"reserv|riserv|provis|liabilit|unpaid|outstanding|rue?ckstellung")
BALANCE_SHEET = re.compile(
    r"balance sheet (?:year|date)|bilanz(?:jahr|stichtag)"
    r"|(?:annee|exercice) d\w (?:bilan|inventaire)"
    r"|(?:ano|ejercicio|fecha) del? balance|(?:anno|esercizio) di bilancio|ano d[eo] balanco"
)
RESERVE_RUN_OFF = re.compile(r"\bre ?estimat|redundanc|deficienc")
FITTED = re.compile(
    r"fitted|residu|\bexpected|erwartet|geschatzt|\bestim(?:ated|ee?s?|ad)|\bstimat"
)
PROJECTED = re.compile(
    r"project|projet|proyec|proiett|proiez|projiz|projekt|prognos|forecast|predict|complet[eao]"
    r"|vervollstand|\bestim|\bfutur|result|risultat|ergebnis|ultimate"
)
LOSS_RATIOS = re.compile(
    r"(?:loss|claims?) ratio|schadenquote|\bs (?:sur )?p\b|sinistralit|siniestralidad"
    r"|sinistralidade|sinistri (?:a |su )?premi|of (?:\w+ )?premium"
)
BOTH_BASES = re.compile(
    r"(?:accident|schaden|anfall|survenance|accadimento|acidente).{0,25}?(?:/|\bor\b|\bo[ud]?\b|oder)"
    r".{0,25}?(?:underwriting|zeichnung|souscription|suscripci|sottoscrizione|subscri)\w*"
    r"(?: year)?",
    re.IGNORECASE,
)
"""A choice such as "Accident year / Underwriting year". It is matched against the text itself."""
