"""National trajectories, from whatever source, as one dataclass.

A national model is a module with `fit(nations, settings)`, which returns a `NationalData`.
"""

from typing import NamedTuple


class NationalModel(NamedTuple):
    """Where a national model's code is, and how a report describes it."""

    module: str  # It is imported only when it is used.
    in_words: str  # for the readers of a report


_TRENDS = "subtfr's own model of recent trends, which is not the UN's"
UN_MODEL = "un"
NATIONAL_MODELS = {
    UN_MODEL: NationalModel("un.model", "the UN's model"),
    "trend": NationalModel("trend.model", _TRENDS),
    "both": NationalModel("trend.model", f"half the UN's model, and half {_TRENDS}"),
}
