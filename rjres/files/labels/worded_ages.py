"""Ages as annual reports print them: "At end of accident year", "One year later", and so on."""

import re
from typing import NamedTuple

from rjres.files.formats.grid import Cell
from rjres.files.labels.vocabulary import ORIGIN, says
from rjres.triangle.periods import folded

_NUMERALS = (
    "one a ein eine einem eins un une uno um",
    "two zwei deux dos due dois",
    "three drei trois tres tre",
    "four vier quatre cuatro quattro quatro",
    "five funf fuenf cinq cinco cinque",
    "six sechs seis sei",
    "seven sieben sept siete sette sete",
    "eight acht huit ocho otto oito",
    "nine neun neuf nueve nove",
    "ten zehn dix diez dieci dez",
    "eleven elf onze once undici",
    "twelve zwolf zwoelf douze doce dodici doze",
    "thirteen dreizehn treize trece tredici treze",
    "fourteen vierzehn quatorze catorce quattordici catorze",
    "fifteen funfzehn fuenfzehn quinze quince quindici",
    "sixteen sechzehn seize dieciseis sedici dezasseis dezesseis",
    "seventeen siebzehn diecisiete diciassette dezassete dezessete",
    "eighteen achtzehn dieciocho diciotto dezoito",
    "nineteen neunzehn diecinueve diciannove dezanove dezenove",
    "twenty zwanzig vingt veinte venti vinte",
)
_NUMBERS = {word: n for n, words in enumerate(_NUMERALS, 1) for word in words.split()}
_COUNT = rf"(?:\d{{1,3}}|(?:(?:twenty|vingt|dix) )?(?:{'|'.join(_NUMBERS)}))"
_YEAR = "years?|yrs?|jahr(?:e|en|es)?|ans?|annees?|exercices?|anos?|ejercicios?|ann[oi]|esercizi?o?"
_SPAN = rf"({_COUNT}) (?:{_YEAR}|exercicios?|months?|monat(?:e|en)?|mois|mes(?:es|e|i)?)"
_LATER = re.compile(
    rf"(?:[a-z]+ ){{0,6}}?{_SPAN} (?:later|after|thereafter|on|spae?ter|danach|apres|plus tard"
    "|despues|mas tarde|dopo|piu tardi|depois|mais tarde|apos)"
    rf"|plus {_SPAN}"
)
_AFTER = re.compile(
    rf"(?:after|nach|apres|au bout d e?|despues de|tras|al cabo de|dopo|apos|depois de) ?{_SPAN}"
    r"|(?:at )?(?:the )?end of year (\d{1,2})"
)
_AT_END = (
    r"(?:(?:as )?(?:at|of) )?(?:the )?(?:end of (?:the |each )?(?:[a-z]+ ){0,2}(?:year|period)"
    r"(?: of [a-z]+)?|year end)"
    r"|(?:(?:am|zum|per) )?(?:ende des (?:[a-z]+ )?[a-z]*jahre?s|jahresende)"
    r"|(?:a la |en )?(?:fin|cloture) (?:de l |d |de la )(?:exercice|annee|periode)(?: [a-z]+){0,3}"
    r"|(?:al?|no|ao) (?:final|fin|cierre|fim) d[eo]l? (?:ano|ejercicio|exercicio)(?: [a-z]+){0,3}"
    r"|(?:alla |al |a )?(?:fine|termine) (?:dell |d )?(?:anno|esercizio)(?: [a-z]+){0,3}"
)
_IN_THE_YEAR = (
    r"(?:in|during) (?:the )?(?:[a-z]+ )?year(?: of [a-z]+)?|(?:in the )?same year"
    r"|im [a-z]*jahr|(?:dans|pendant) l (?:annee|exercice)(?: [a-z]+){0,2}"
    r"|(?:en el|no) (?:mismo |proprio )?ano(?: [a-z]+){0,2}|nell anno(?: [a-z]+){0,2}"
)
_START = re.compile(f"{_AT_END}|{_IN_THE_YEAR}")
_WORDED_START = re.compile(rf"(?:[a-z]+ ){{1,6}}(?:{_AT_END})")
_ORDINAL = re.compile(r"\b(?:second|third|[a-z]{3,}th|previous|prior|last|next|following)\b")
_FOOTNOTE = re.compile(r"[(\[]\w{1,2}[)\]]|(?<=[a-z])\d\)?$|(?<=later) ?[-–(:].*")
_LONGEST = 100
"""Characters. Anything longer is a sentence."""


class WordedAge(NamedTuple):
    """The age that a label gives in words."""

    number: int
    """Of years or months; 0 for the origin's own year."""
    is_from_end: bool
    """Whether it says "later", and so may count from the origin's end. "After one year" may not."""


def worded_age(cell: Cell) -> WordedAge | None:
    """The time that a label such as "Two years later" names, in any of the reader's languages."""
    if not isinstance(cell, str) or len(cell) > _LONGEST or not re.search(r"[^\W\d_]{4}| ", cell):
        return None
    words = re.sub(r"^\+", "plus ", folded(cell))
    text = " ".join(re.findall(r"[a-z]+|\d+", _FOOTNOTE.sub("", words)))
    if match := _LATER.fullmatch(text) or _AFTER.fullmatch(text):
        number = sum(_NUMBERS.get(word) or int(word) for word in (match[1] or match[2]).split())
        return WordedAge(number, is_from_end=match.re is _LATER)
    # "Reserve at end of year" is no age, but "Paid at end of accident year" is.
    is_start = _START.fullmatch(text) or (_WORDED_START.fullmatch(text) and says(cell, ORIGIN))
    return WordedAge(0, is_from_end=False) if is_start and not _ORDINAL.search(text) else None
