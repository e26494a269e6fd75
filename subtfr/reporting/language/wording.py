"""Makes the texts of a report. Each is one whole phrase with named fields."""

import math
import re
from collections.abc import Mapping, Sequence

FIELD = re.compile(r"\{([a-z_]+)\}")


def phrase(text: str) -> str:
    """Mark a phrase that is kept in a constant, and given to `say` later."""
    return text


def say(text: str, /, **fields: object) -> str:
    """Return a phrase with its fields filled in. What a field holds stays as it is."""
    return _filled(text, fields)


def say_counted(singular: str, plural: str, count: int, /, **fields: object) -> str:
    """Return the form of a phrase that suits a count. The field {count} is that number."""
    return _filled(singular if count == 1 else plural, {"count": number(count), **fields})


def number(value: float, decimals: int = 0, *, signed: bool = False) -> str:
    """Write a number, with its thousands set apart. A missing one is ""."""
    if math.isnan(value):
        return ""
    return f"{value:{'+' if signed else ''}z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 0, *, signed: bool = False) -> str:
    """Write 0.25 as 25%."""
    return say("{number}%", number=number(100 * share, decimals, signed=signed))


def shortest(value: float) -> str:
    """Write a number with only the decimals that it needs, such as 80 or 97.5."""
    _, _, decimals = f"{value:g}".partition(".")
    return number(value, len(decimals))


def in_a_row(texts: Sequence[str]) -> str:
    """Return a list such as "a, b and c"."""
    if len(texts) < 2:
        return "".join(texts)
    return say("{others} and {last}", others=", ".join(texts[:-1]), last=texts[-1])


def some_of(texts: Sequence[str], most: int) -> str:
    """Return a list such as "a, b and 3 more"."""
    if len(texts) <= most:
        return in_a_row(texts)
    rest = number(len(texts) - most)
    return say("{names} and {rest} more", names=", ".join(texts[:most]), rest=rest)


def _filled(text: str, fields: Mapping[str, object]) -> str:
    return FIELD.sub(lambda field: str(fields.get(field[1], field[0])), text)
