"""The sections of a job file, and how a message names an option in it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from subtfr.api.options import REPORT
from subtfr.base.notes import Mention
from subtfr.base.options.declaring import Interface, Option
from subtfr.base.options.languages import Language
from subtfr.pipeline.options import PROJECT
from subtfr.tables.options import TableOptions

# the names of two sections
TABLE = "table"
REPORTS = "report"
TABLE_OPTIONS = {option.name for option in TableOptions.declared()}
# A job writes several files, where `report` writes one. Its groups take the job's own [weights].
REPORT_SECTION = Interface({
    "": [
        replace(option, name="files", is_repeatable=True) if option.name == "path" else option
        for option in REPORT.options.values()
        if option.name != "weights"
    ]
})  # fmt: skip


class JobLanguage(Language):
    """Names an option as a key of a job file, with the section in which it belongs."""

    commands: ClassVar[Mapping[Mention, str]] = {}

    def value(self, value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def argument(self, option: Option, value: str | None) -> str:
        if option.file_options or option.name == "merge":
            return f"[{option.name}]"
        if option.name in TABLE_OPTIONS:
            return _key(option, value) + f" under [{TABLE}]"
        if option.name in PROJECT.options:
            return _key(option, value)
        return _key(option, value) + f" under [{REPORTS}]"

    def file_argument(self, file: Option, option: Option, value: str | None) -> str:
        return f"{_key(option, value)} under [{file.name}]"


def _key(option: Option, value: str | None) -> str:
    return f"`{option.name}`" if value is None else f"`{option.name} = {value}`"
