"""The intervals that a summary shows."""

from typing import Any

from subtfr.base.errors import number
from subtfr.base.options.declaring import Option
from subtfr.base.options.kinds import ValueKind

DEFAULT_INTERVALS = (80, 95)


def _checked_level(value: Any, flag: str) -> float:
    """The bound of 1 catches 0.8 that is given for 80."""
    return number(value, f"{flag} (in per cent)", 1, 100)


INTERVALS = Option(
    ValueKind("PERCENT", _checked_level, float),
    "An interval for the summary, in per cent.",
    DEFAULT_INTERVALS,
    flag="--interval",
    is_repeatable=True,
)
