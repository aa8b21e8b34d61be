"""The currency of each of EIOPA's curves, by the country code in its identifier.

The pairs are those of the sheet `Parameters` in EIOPA's workbook of 2025-12-31.
"""

from datetime import date

_CURRENCIES = {
    "AU": "AUD", "BG": "BGN", "BR": "BRL", "CA": "CAD", "CH": "CHF", "CL": "CLP", "CN": "CNY",
    "CO": "COP", "CZ": "CZK", "DK": "DKK", "GB": "GBP", "HK": "HKD", "HR": "HRK", "HU": "HUF",
    "IN": "INR", "IS": "ISK", "JP": "JPY", "KR": "KRW", "LI": "CHF", "LT": "LTL", "MX": "MXN",
    "MY": "MYR", "NO": "NOK", "NZ": "NZD", "PL": "PLN", "RO": "RON", "RU": "RUB", "SE": "SEK",
    "SG": "SGD", "TH": "THB", "TR": "TRY", "TW": "TWD", "UK": "GBP", "US": "USD", "ZA": "ZAR",
}  # fmt: skip
_EURO_AREA = frozenset((
    "EU", "EUR", "AT", "BE", "CY", "DE", "EE", "ES", "FI", "FR", "GR", "IE", "IT", "LU", "LV", "MT",
    "NL", "PT", "SI", "SK",
))  # fmt: skip
_JOINED_EURO = {"LT": date(2015, 1, 1), "HR": date(2023, 1, 1), "BG": date(2026, 1, 1)}
"""Those that have joined since EIOPA's first curves, of 2014-12-31."""


def curve_currency(code: str, reference_date: date | None) -> str | None:
    """The ISO code of the currency on that date. The oldest workbooks give it for the country's."""
    if code in _EURO_AREA:
        return "EUR"
    if code in _JOINED_EURO and (reference_date is None or reference_date >= _JOINED_EURO[code]):
        return "EUR" if reference_date else None
    return _CURRENCIES.get(code, code if code in _CURRENCIES.values() else None)
