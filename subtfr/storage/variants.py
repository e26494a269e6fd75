"""The folders of several variants, DIR/<variant>/subnat, and the file that lists them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from subtfr import storage
from subtfr.base.atomic import recover, undo_unfinished_swaps
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, flags, quoted
from subtfr.results.result_set import ONLY_VARIANT
from subtfr.storage.reading import country_folders
from subtfr.storage.staging import Planned, refuse_to_replace

_RESERVED_NAME = re.compile(r"(?i)subnat|con|prn|aux|nul|com[0-9]|lpt[0-9]")


def folder_name(variant: str) -> str:
    """A variant's name is the user's text, and must be safe as one folder on every system."""
    if variant == ONLY_VARIANT:
        return ""
    name = re.sub(r"[^\w+-]+", "-", variant)[:80].strip("-")
    return f"variant-{name}" if not name or _RESERVED_NAME.fullmatch(name) else name


def recover_folder(variants: Sequence[str], out: Path) -> None:
    """Undo what a killed run left unfinished, so that the checks see the last whole result."""
    for name in dict.fromkeys([ONLY_VARIANT, *variants]):
        recover((out / folder_name(name) / "subnat").resolve())


def check_destination(variants: Sequence[str], planned: Planned, out: Path) -> None:
    """Stop if these variants cannot go to `out` without harm to what is there."""
    are_several = len(variants) > 1
    if out.is_file():
        raise InputError(f"{out} is a file, so the result cannot go there.")
    if len({folder_name(name).casefold() for name in variants}) < len(variants):
        raise InputError(
            f"Two of the variants {quoted(variants)} would get the same folder. Rename one in the "
            "national table."
        )
    if are_several:
        sign_of_the_other_kind, held = "subnat", "a single result"
    else:
        sign_of_the_other_kind, held = storage.VARIANTS_FILE, "the results of several variants"
    if (out / sign_of_the_other_kind).exists():
        raise InputError(
            f"{out} holds {held}, which this run would not replace. Give another {flags.out}."
        )
    earlier = _listed_variants(out)
    if earlier and not planned.options.overwrite:
        raise InputError(
            f"{out} already has the variants {quoted(earlier)}. Give {flags.overwrite} to replace "
            "them, or choose another folder."
        )
    for name in variants:
        home = out / folder_name(name)
        refuse_to_replace(planned, home)
        stored = (home / "subnat").glob("c[0-9]*") if are_several else ()
        others = [folder for folder in stored if folder.name not in planned.folder_names]
        if others:
            raise InputError(
                f"{others[0]} is of a country that this run does not have, and variants are kept "
                f"as one run. Give another {flags.out}."
            )


def write_list(names: Sequence[str], path: Path) -> None:
    """Write the file that makes the variants' folders one result."""
    path.write_bytes(json.dumps({"variants": list(names)}, indent=2).encode() + b"\n")


def notes_on_stale_variants(names: Sequence[str], out: Path) -> list[Note]:
    """Warn of the folders of earlier variants that this run does not replace."""
    in_use = set(map(folder_name, names))
    earlier = map(folder_name, _listed_variants(out))
    text = "is left from an earlier run, and is no part of this result."
    return [
        Note(f"{out / name} {text}", NoteKind.WARNING) for name in earlier if name not in in_use
    ]


def _listed_variants(folder: Path) -> list[str]:
    path = folder / storage.VARIANTS_FILE
    try:
        return list(map(str, json.loads(path.read_bytes())["variants"])) if path.exists() else []
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is truncated or corrupt.") from None


def refuse_several_variants(folder: Path) -> None:
    names = _listed_variants(folder) if folder.is_dir() else []
    if names:
        example = folder / folder_name(names[0])
        raise InputError(
            f"{folder} holds several variants. Give the folder of one, such as {example}."
        )


def folders_by_variant(folder: Path) -> dict[str, list[Path]]:
    """Return the folder of every country, under every variant that `folder` holds."""
    undo_unfinished_swaps(folder)
    names = _listed_variants(folder) or [ONLY_VARIANT]
    folders = {name: country_folders(folder / folder_name(name)) for name in names}
    first, *others = names
    for name in others:
        if _what_was_run(folders[name]) != _what_was_run(folders[first]):
            raise InputError(
                f"In {folder}, the variants '{first}' and '{name}' are not of the same run, so "
                "they cannot be compared. Project them together again, or open each one's folder."
            )
    return folders


def _what_was_run(folders: Sequence[Path]) -> list[Any]:
    """Return each country's job, and the fingerprint of its table."""
    records = map(storage.stored_record, folders)
    return [
        (record.get("job"), record.get("inputs", {}).get("table_values_sha256"))
        for record in records
    ]
