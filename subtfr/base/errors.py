"""The error that all bad input raises, and the checks of plain arguments."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

from bayestfr_bridge.errors import InputError

__all__ = ["InputError", "as_list", "number", "whole_number"]


def number(value: object, option: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return the value of an option as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{option} must be a number, not {value!r}.")
    if not low <= float(value) <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:.10g}"
        raise InputError(f"{option} must be {allowed}, not {float(value):g}.")
    return float(value)


def whole_number(value: Any, option: str, low: float = -math.inf, high: float = math.inf) -> int:
    """Return the value of an option as an integer. 2020.0 is taken too, since R gives that."""
    if not number(value, option, low, high).is_integer():
        raise InputError(f"{option} must be a whole number, not {value}.")
    return int(value)


def as_list(values: Any) -> list[Any]:
    """Return None, one value or several values as a list. A text is one value."""
    if values is None:
        return []
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if is_one else list(values)
