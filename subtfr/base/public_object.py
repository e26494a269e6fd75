"""Each object that users hold wraps a plain dataclass, which the inner code works on."""

from typing import Any, Generic, TypeVar

Data = TypeVar("Data")


class PublicObject(Generic[Data]):
    def __init__(self, data: Data) -> None:
        self._data = data


def data_of(wrapper: PublicObject[Data]) -> Data:
    """Return an object's data. This is no attribute, so that it is not promised to users."""
    return wrapper._data  # noqa: SLF001


def unwrapped(source: object) -> Any:
    """Return the data of one of our objects. Any other source stays as it is."""
    return data_of(source) if isinstance(source, PublicObject) else source
