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
from subtfr.base.notes import Notes, flags, listing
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


def join_countries(staged: Path, subnat: Path) -> Notes:
    """Join each kind of summary of all the countries into one file, in the folder `staged`.

    `staged` is about to take the place of `subnat`. A joined file that is already in it is a
    user's, and stays. Return a warning for each of those that could pass for this result.
    """
    notes = Notes()
    for name in _JOINED_FILES:
        parts = _summaries_of_countries(staged, name)
        if not (staged / name).exists():
            if parts:
                csv_files.join_summaries(staged / name, parts)
        elif parts or _summaries_of_countries(subnat, name):
            new_files = [subnat / part.relative_to(staged) for part in parts]
            notes.warn(_warning_of_a_kept_file(subnat / name, new_files))
    return notes


def _warning_of_a_kept_file(path: Path, new_files: Sequence[Path]) -> str:
    if any(path.parent.glob(f"c[0-9]*/{path.name}")):
        finding = (
            f"{path} is of the earlier result. It was not replaced, because it has been changed, "
            "for example by saving it in a spreadsheet program."
        )
    else:
        finding = f"{path} is no part of this result. It was there before, and was not replaced."
    if not new_files:
        return f"{finding} The new result has no such file."
    return (
        f"{finding} The new numbers are in {listing(map(str, new_files))}. If you move the file "
        "away, the next run writes it anew."
    )


def _listed_files(folder: Path) -> set[str]:
    """Return the files that an earlier result of ours says are its own."""
    listed = storage.stored_record(folder).get("files")
    if listed:
        return {storage.RECORD_FILE, *listed}
    if csv_files.is_summary(folder / TFR.file):  # a result of ours without that list
        return {storage.RECORD_FILE, TFR.file, storage.REGIONS_FILE, storage.NATIONAL_FILE}
    return {storage.RECORD_FILE}


def _summaries_of_countries(subnat: Path, name: str) -> list[Path]:
    """Return each country's summary of this name, in the order of the countries' codes."""
    folders = [path for path in subnat.glob("c[0-9]*") if path.name[1:].isdigit()]
    folders.sort(key=lambda folder: int(folder.name[1:]))
    return [folder / name for folder in folders if csv_files.is_summary(folder / name)]
