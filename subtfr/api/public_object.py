"""Each object that users hold wraps a plain dataclass, which the inner code works on."""

from typing import Generic, TypeVar

from subtfr.base.options.declaring import Input

Data = TypeVar("Data")


class PublicObject(Generic[Data]):
    def __init__(self, data: Data, read_from: Input | None = None) -> None:
        self._data, self._read_from = data, read_from


def data_of(wrapper: PublicObject[Data]) -> Data:
    """This is a function and not an attribute, so that it is not promised to users."""
    return wrapper._data  # noqa: SLF001


def read_from(source: object) -> Input | None:
    """Return the file and the options that an object was read with, if they are known."""
    return source._read_from if isinstance(source, PublicObject) else None  # noqa: SLF001
