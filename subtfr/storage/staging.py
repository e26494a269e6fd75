"""Which files of a folder `subnat` a new result may replace."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bayestfr_bridge.regional_result import RESULT_FILES
from subtfr import storage
from subtfr.base.atomic import Part
from subtfr.base.errors import InputError
from subtfr.base.guard import refuse_to_replace_inputs
from subtfr.base.notes import flags, listing
from subtfr.measures.table import MEASURES, TFR, Needs
from subtfr.storage import csv_files
from subtfr.storage.options import WriteOptions

# These files of all countries are also joined, in the folder above theirs.
_JOINED_FILES = [name for measure in MEASURES for name in measure.files]


@dataclass(frozen=True)
class Planned:
    """What a run will write into each folder `subnat`, and what it reads."""

    codes: Sequence[int]
    options: WriteOptions
    has_ages: bool = False
    has_births: bool = False
    inputs: Sequence[Path] = ()

    @property
    def folder_names(self) -> list[str]:
        return [f"c{code}" for code in self.codes]

    @property
    def file_names(self) -> list[str]:
        """The files known before the work. A clash with any other is found before the swap."""
        names = [storage.REGIONS_FILE, storage.NATIONAL_FILE, storage.JOB_FILE]
        is_met = {Needs.NOTHING: True, Needs.AGES: self.has_ages, Needs.WOMEN: self.has_births}
        for measure in MEASURES:
            if is_met.get(measure.needs):
                names += measure.files
        if self.has_ages:
            names += [storage.PASFR_FILE, storage.AGE_PATTERN_FILE]
        if self.options.trajectory_csv:
            names.append(storage.TRAJECTORY_FILE)
        if self.options.rds:
            names.append(storage.SUMMARY_RDS_FILE)
        return names


def refuse_to_replace(planned: Planned, out: Path) -> None:
    """Stop if the result would replace an input, a user's file, or an earlier result unasked."""
    subnat = out / "subnat"
    for folder in (out, subnat, *(subnat / name for name in planned.folder_names)):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so the result cannot go there.")
    existing = [name for name in planned.folder_names if any((subnat / name).glob("*"))]
    if existing and not planned.options.overwrite:
        raise InputError(
            f"{subnat} already has a result ({listing(existing)}). Give {flags.overwrite} to "
            "replace it, or choose another folder."
        )
    part = as_part(planned, out)
    refuse_to_replace_inputs(part.replaced_files(), planned.inputs)
    for path in (f"{folder}/{name}" for folder in existing for name in planned.file_names):
        if os.path.lexists(subnat / path) and not part.is_replaced(path):
            raise InputError(
                f"{subnat / path} is in the way and is not part of a result. Move it, or choose "
                "another folder."
            )


def as_part(planned: Planned, out: Path) -> Part:
    """Return `out/subnat`, with the rule for which of its files give way to the new ones."""
    subnat = (out / "subnat").resolve()
    folder_names = set(planned.folder_names)
    # Looked up only at the swap, since another process may write meanwhile.
    old_files = cache(lambda name: _listed_files(subnat / name))

    def is_replaced(path: str) -> bool:
        folder, _, file = path.partition("/")
        if folder in folder_names:
            return file in old_files(folder) or bool(RESULT_FILES.fullmatch(file))
        return path in _JOINED_FILES and csv_files.is_summary(subnat / path)

    return Part(subnat, is_replaced)


def join_countries(subnat: Path) -> None:
    """Join each kind of summary of all the countries into one file."""
    for name in _JOINED_FILES:
        _join_countries(subnat, name)


def _listed_files(folder: Path) -> set[str]:
    """Return the files that an earlier result of ours says are its own."""
    listed = storage.stored_record(folder).get("files")
    if listed:
        return {storage.RECORD_FILE, *listed}
    if csv_files.is_summary(folder / TFR.file):  # a result of ours whose list is lost
        return {storage.RECORD_FILE, TFR.file, storage.REGIONS_FILE, storage.NATIONAL_FILE}
    return {storage.RECORD_FILE}


def _join_countries(subnat: Path, name: str) -> None:
    folders = [path for path in subnat.glob("c[0-9]*") if path.name[1:].isdigit()]
    folders.sort(key=lambda folder: int(folder.name[1:]))
    parts = [folder / name for folder in folders if csv_files.is_summary(folder / name)]
    if parts and not (subnat / name).exists():  # One that exists is the user's own.
        csv_files.join_summaries(subnat / name, parts)
