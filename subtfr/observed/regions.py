"""A region, with its code and its name."""

import re
from typing import NamedTuple

_CODE_BEFORE_NAME = re.compile(r"((?:[A-Z]{1,4}-?)?[0-9][0-9A-Z]*)(?:\s*[-–:.]\s+|\s+)(\D.*)")


class Region(NamedTuple):
    """A region of a country. `code` is the number under which its results are stored."""

    code: int
    name: str
    table_code: str = ""  # as the table has it, where that is not `code`
    members: "tuple[Region, ...]" = ()  # the table's regions that were merged into this one

    @property
    def bare_name(self) -> str:
        """The name without a code before it: "Aldby" for "0114 Aldby"."""
        match = _CODE_BEFORE_NAME.fullmatch(self.name)
        return match[2] if match else self.name

    @property
    def written_code(self) -> str:
        """The code that the office gave it, in a column or before its name; or else nothing."""
        if self.table_code != self.name:
            return self.table_code or str(self.code)
        match = _CODE_BEFORE_NAME.fullmatch(self.name)
        if match:
            return match[1]
        name_is_a_code = re.fullmatch(r"[-_.A-Z0-9]+", self.name)
        return self.name if name_is_a_code else ""
