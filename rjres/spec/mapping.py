"""A spec that is given from Python, as the document that the same keys in YAML would make."""

import hashlib
import json
import os
from collections.abc import Mapping
from datetime import date, datetime, time
from numbers import Number
from pathlib import Path

import numpy as np

from rjres.errors import InputError
from rjres.files.given import GivenTriangle, as_given, is_data
from rjres.files.locators import InMemory
from rjres.spec.document import MOST_DEPTH, Document, Place
from rjres.spec.error_messages import dotted

MAPPING = InMemory("the mapping")


def from_mapping(spec: Mapping[str, object]) -> Document:
    """Each frame or `Triangle` goes to the document's `given`, and its name to `path`."""
    document = Document(Path(MAPPING.name), "", is_file=False)
    document.data = _Conversion(document).value(spec, ())
    document.sha256 = hashlib.sha256(json.dumps(document.data).encode()).hexdigest()
    return document


class _Conversion:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._names: dict[int, InMemory] = {}

    def value(self, value: object, place: Place) -> object:
        if len(place) > MOST_DEPTH:
            raise InputError(f"{dotted(place[:3])}: the mapping holds itself. Write it out.")
        if is_data(value):
            value = {"data": value}
        elif hasattr(value, "index") and hasattr(value, "to_dict"):  # a pandas Series
            value = value.to_dict()
        elif isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, Mapping):
            return self._block(value, place)
        if isinstance(value, list | tuple | range):
            return [self.value(item, (*place, n)) for n, item in enumerate(value)]
        return None if value is None else _text(value, place)

    def _block(self, block: Mapping[object, object], place: Place) -> dict[str, object]:
        keys = {_text(key, place): value for key, value in block.items()}
        if len(keys) < len(block):
            raise InputError(f"{dotted(place)} has a key both as a number and as text. Keep one.")
        if is_data(keys.get("path")):
            raise InputError(f"{dotted((*place, 'path'))} is for a file. Name the key data.")
        # Under `where`, data may be the heading of a column.
        if "data" in keys and place and place[-1] != "where":
            if keys.keys() & {"path", "database", "query"}:
                raise InputError(f"{dotted(place)}: data stands in place of a file. Keep one.")
            name = self._name(keys.pop("data"), place)
            keys["path"] = str(name)
            if isinstance(self._document.given[name], GivenTriangle):
                keys.setdefault("basis", "incremental")
        return {key: self.value(value, (*place, key)) for key, value in keys.items()}

    def _name(self, data: object, place: Place) -> InMemory:
        if id(data) not in self._names:
            name = self._names[id(data)] = InMemory(f"data {len(self._names) + 1}")
            try:
                self._document.given[name] = as_given(data)
            except InputError as error:
                raise InputError(f"{dotted((*place, 'data'))}: {error}") from None
        return self._names[id(data)]


def _text(value: object, place: Place) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | Number | date) or type(value).__name__ == "Period":
        return str(value)
    raise InputError(
        f"{dotted(place) or 'The spec'} has a {type(value).__name__}. Give text, a number, a date, "
        "a list or a mapping, or a DataFrame or a Triangle as data."
    )
