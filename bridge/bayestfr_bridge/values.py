"""R's data as plain Python values: what is read and what is written."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Kind = Literal["logical", "integer", "double", "character", "list"]

NA_INTEGER = -(2**31)
# R's NA is the NaN whose low word is 1954; any other prints as NaN.
NA_DOUBLE = np.array([0x7FF00000000007A2], dtype=np.uint64).view(np.float64)[0]


@dataclass(frozen=True)
class RValue:
    """An R vector or list; R's NULL is None.

    `data` is flat and in R's (column-major) order: an int32 or float64 array, or a Python
    list of strings or of values.
    """

    kind: Kind
    data: Any
    attributes: Mapping[str, "RValue"] = field(default_factory=dict)

    def with_attribute(self, name: str, value: "RValue") -> "RValue":
        return replace(self, attributes={**self.attributes, name: value})

    def attribute_strings(self, name: str) -> list[str]:
        return self.attributes[name].strings() if name in self.attributes else []

    def items(self) -> dict[str, "RValue | None"]:
        return dict(zip(self.attribute_strings("names"), self.data, strict=False))

    def numbers(self) -> Floats:
        """Return the values as doubles in R's shape, with NaN for NA."""
        if self.kind not in ("logical", "integer", "double"):
            raise TypeError(f"expected numbers, found R type '{self.kind}'")
        values: Floats = np.array(self.data, dtype=np.float64)
        is_na = np.isnan(values) if self.kind == "double" else self.data == NA_INTEGER
        values[is_na] = np.nan
        if "dim" in self.attributes:
            shape = [int(size) for size in self.attributes["dim"].data]
            return values.reshape(shape, order="F")
        return values

    def strings(self) -> list[str]:
        """Return the values as text, factors by their levels, with "" for NA."""
        if self.kind == "character":
            return [text or "" for text in self.data]
        if "levels" in self.attributes:
            levels = self.attribute_strings("levels")
            return ["" if code == NA_INTEGER else levels[code - 1] for code in self.data]
        numbers = self.numbers().ravel(order="F").tolist()
        return ["" if math.isnan(number) else repr(number).removesuffix(".0") for number in numbers]

    def row_names(self) -> list[str]:
        names: list[str] = self.attributes["dimnames"].data[0].strings()
        return names


def doubles(values: ArrayLike, dimnames: Iterable[RValue | None] | None = None) -> RValue:
    array = np.asarray(values, dtype=np.float64)
    flat = array.ravel(order="F")
    is_missing = np.isnan(flat)
    if is_missing.any():
        flat = np.where(is_missing, NA_DOUBLE, flat)
    vector = RValue("double", flat)
    if array.ndim > 1:
        vector = vector.with_attribute("dim", integers(array.shape))
    if dimnames is not None:
        vector = vector.with_attribute("dimnames", RValue("list", list(dimnames)))
    return vector


def integers(values: ArrayLike) -> RValue:
    return RValue("integer", np.asarray(values, dtype=np.int32).ravel())


def logicals(*values: bool | None) -> RValue:
    flags = [NA_INTEGER if value is None else int(value) for value in values]
    return RValue("logical", np.array(flags, dtype=np.int32))


def strings(values: Iterable[object]) -> RValue:
    return RValue("character", [str(value) for value in values])


def named_list(items: Mapping[str, RValue | None], r_class: str | None = None) -> RValue:
    value = RValue("list", list(items.values()), {"names": strings(items)})
    return value.with_attribute("class", strings([r_class])) if r_class else value
