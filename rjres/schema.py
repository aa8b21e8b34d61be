"""What every block of the spec has in common."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class SpecBlock(BaseModel):
    """A block of settings: immutable, and closed to unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def _not_a_switch(value: object) -> object:
    # YAML reads yes, no, on and off as booleans, which pydantic would take for 1 and 0.
    if isinstance(value, bool):
        raise ValueError("expected a number, not yes or no")
    return value


NUMERIC = BeforeValidator(_not_a_switch)
"""Put it after the bounds, `Annotated[int, Field(ge=1), NUMERIC]`, so the JSON Schema has them."""

Positive = Annotated[float, Field(gt=0), NUMERIC]
NonNegative = Annotated[float, Field(ge=0), NUMERIC]
Share = Annotated[float, Field(ge=0, le=1), NUMERIC]


def _as_text(value: object) -> object:
    return value if isinstance(value, bool | list | dict | None) else str(value)


Label = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
"""Text that YAML may have read as a number or a date, such as the origin 2019."""
