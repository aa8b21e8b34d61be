"""Turns pydantic's errors into messages with the key, the line and the remedy."""

from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rjres.errors import InputError
from rjres.spec.document import Document, Place
from rjres.spec.keys import Segment, Spec
from rjres.text import listing

_MOST_SHOWN = 8
"""Later faults often follow from the first few."""
_TABLES = ("selected", "large_losses")
_BLOCK = "expected a block of keys, such as {key: value}"
_LIST = "expected a list, such as [a, b]"
_PLAIN = {
    "model_type": _BLOCK,
    "dict_type": _BLOCK,
    "list_type": _LIST,
    "tuple_type": _LIST,
    "int_parsing": "expected a whole number in plain digits",
    "int_type": "expected a whole number",
    "float_parsing": "expected a number in plain digits, with a point for decimals",
    "float_type": "expected a number",
    "string_type": "expected text, in single quotes if it starts with { or [",
    "too_short": "expected more entries",
}


def parse_spec(document: Document) -> Spec:
    """The validated spec. Raises InputError with each fault's line and remedy."""
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.path} is not a spec, which is a YAML file with a segments key. "
            "`rjres init FILE` writes one for a triangle."
        )
    try:
        return Spec.model_validate(_without_empty_blocks(document.data, Spec))
    except ValidationError as error:
        raise InputError(explain(document, error)) from None


def explain(document: Document, error: ValidationError, under: Place = ()) -> str:
    """The faults in words, each with its key and line."""
    faults: dict[Place, ErrorDetails] = {}
    for fault in error.errors():
        place = _place(document.data, (*under, *fault["loc"]), fault["type"] == "missing")
        # A value that may take several forms fails as each; the form it nearly has says most.
        if place not in faults or faults[place]["type"].endswith("_type"):
            faults[place] = fault
    enclosing = {place[:length] for place in faults for length in range(len(place))}
    messages = [
        f"{document.at(place)}: {_message(document.as_written(place), fault)}"
        for place, fault in sorted(faults.items(), key=lambda f: f[1]["type"] == "missing")
        if place not in enclosing
    ]
    messages = list(dict.fromkeys(messages))
    if len(messages) > _MOST_SHOWN:
        messages[_MOST_SHOWN:] = [f"There are {len(messages) - _MOST_SHOWN} more faults."]
    return "\n".join(messages)


def dotted(place: Place) -> str:
    """`segments[1].triangle.path`, with positions from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    return "".join(parts).removeprefix(".")


def _place(data: Any, location: Place, missing: bool) -> Place:
    """The location without the names that pydantic gives to the members of a union."""
    place = []
    for part in location:
        inside = range(len(data)) if isinstance(data, list) else data
        if isinstance(data, dict | list) and part in inside:
            place.append(part)
            data = data[part]  # type: ignore[index]
        elif missing and part == location[-1]:
            place.append(part)
    return tuple(place)


def _message(place: Place, fault: ErrorDetails) -> str:
    key, kind, found = dotted(place) or "the spec", fault["type"], fault["input"]
    if kind == "extra_forbidden":
        return f"unknown key {key}. {_nearest_key(place)}"
    if kind == "missing":
        hint = ": cumulative or incremental" if place[-1] == "basis" else ""
        return f"{key} is missing. Add it{hint}."
    reason = _PLAIN.get(kind) or fault["msg"].removeprefix("Value error, ")
    reason = reason.replace("Input should be", "expected").replace(
        "expected greater", "expected more"
    )
    if isinstance(found, dict | list):
        return f"{key}: {reason}."
    if kind == "literal_error":
        options = fault["ctx"]["expected"].split("'")[1::2]
        if close := get_close_matches(str(found).lower(), options, 1):
            return f"{key} is '{found}': {reason}. Did you mean {close[0]}?"
    return f"{key} is {'empty' if found is None else repr(found)[:80]}: {reason}."


def _nearest_key(place: Place) -> str:
    block: type[BaseModel] = Spec
    for part in place[:-1]:
        if isinstance(part, str) and part in block.model_fields:
            block = _block_in(block.model_fields[part].annotation) or block
    name, valid = str(place[-1]), list(block.model_fields)
    if block is Spec and name in Segment.model_fields:
        table = " Here it can only name a table, as {path: FILE}." if name in _TABLES else ""
        return f"It belongs under a segment, as one of its keys.{table}"
    for outer, field in block.model_fields.items():
        if (inner := _block_in(field.annotation)) and name in inner.model_fields:
            return f"It belongs under {outer}."
    if block is not Spec and name in Spec.model_fields:
        return "It belongs further out: check the indentation."
    if close := get_close_matches(name.lower(), valid, 1, cutoff=0.5):
        return f"Did you mean {close[0]}?"
    return f"The keys here are {listing(valid, most=30)}."


def _block_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_block_in, get_args(annotation))), None)


def _without_empty_blocks(data: Any, block: type[BaseModel] | None) -> Any:
    """A block whose lines are all commented out reads as null, and means its defaults."""
    if isinstance(data, list):
        return [_without_empty_blocks(item, block) for item in data]
    if not isinstance(data, dict) or block is None:
        return data
    kept = {}
    for key, value in data.items():
        field = block.model_fields.get(key)
        if field is None:
            kept[key] = value
        elif value is not None or not (field.default_factory or field.default == ()):
            kept[key] = _without_empty_blocks(value, _block_in(field.annotation))
    return kept
