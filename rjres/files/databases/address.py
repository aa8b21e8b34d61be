"""A database's address: its variables, and the password that they keep out of the spec."""

import os
import re
from urllib.parse import quote

from rjres.errors import InputError

_VARIABLE = re.compile(r"\$\{(\w+)\}")
SECRET_KEY = re.compile(r"passw|pwd|secret|token|private_key$", re.IGNORECASE)
"""The name of a connection's parameter that holds a secret."""
_AFTER_USER = re.compile(r"^(?!sqlite)[^:]*://[^:/]*:(.+)@", re.DOTALL)
_PARAMETER = re.compile(r"(\w+)\s*(?:=|%3D)(.*?)(?=[&; ]|%3B|$)", re.IGNORECASE | re.DOTALL)


def has_typed_password(address: str) -> bool:
    """Whether the address spells out a password, or a part of one."""
    plain = _VARIABLE.sub("\0", address)
    secrets = _AFTER_USER.findall(plain)
    rest = plain.replace("odbc_connect=", "")
    secrets += [value for key, value in _PARAMETER.findall(rest) if SECRET_KEY.search(key)]
    return any(secret.strip("\0") for secret in secrets)


def expanded(address: str) -> str:
    """With each ${NAME} taken from the environment.

    A user, a password or a parameter is quoted, so that it may hold @, / or &.
    """

    def value(match: re.Match[str]) -> str:
        found = os.environ.get(match[1])
        if not found:
            raise InputError(f"The environment variable {match[1]} is not set. Set it for the run.")
        before, after = address[: match.start()], address[match.end() :]
        is_part = ("://" in before and "@" in after) or "?" in before
        return quote(found, safe="", errors="surrogateescape") if is_part else found

    return _VARIABLE.sub(value, address)
