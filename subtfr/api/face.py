"""What users hold is a thin face over a plain dataclass. Inner code takes the dataclass."""

from typing import Generic, TypeVar

Data = TypeVar("Data")


class Face(Generic[Data]):
    def __init__(self, data: Data) -> None:
        self._data = data


def data_of(face: Face[Data]) -> Data:
    """A function and not an attribute, so that it is no part of what users are promised."""
    return face._data  # noqa: SLF001
