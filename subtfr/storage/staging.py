"""Replaces some countries of a folder `subnat`, wholly or not at all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from bayestfr_bridge.regional_result import (
    RESULT_FILES,
)
from subtfr import storage
from subtfr.base.atomic import recover, replacing
from subtfr.base.errors import InputError
from subtfr.base.notes import flags, listing
from subtfr.base.paths import as_path
from subtfr.storage import csv_files
from subtfr.storage.options import WriteOptions

# These files of all countries are also joined, in the folder above theirs.
_JOINED_FILES = (
    storage.SUMMARY_FILE,
    storage.NATION_FILE,
    storage.BY_AGE_FILE,
    storage.MEAN_AGE_FILE,
    storage.BIRTHS_FILE,
    storage.WOMEN_FILE,
    storage.NATION_BY_AGE_FILE,
    storage.NATION_MEAN_AGE_FILE,
)


def refuse_to_replace(codes: Sequence[int], out: Path, options: WriteOptions) -> None:
    subnat = as_path(out) / "subnat"
    for folder in (subnat.parent, subnat):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, so the result cannot go there.")
    if not subnat.exists():
        recover(subnat)
    existing = [f"c{code}" for code in codes if any((subnat / f"c{code}").glob("*"))]
    if existing and not options.overwrite:
        raise InputError(
            f"{subnat} already has a result ({listing(existing)}). Give {flags.overwrite} to "
            "replace it, or choose another folder."
        )


@contextmanager
def staged(codes: Sequence[int], out: Path, options: WriteOptions) -> Iterator[Path]:
    """Give a new folder to write these countries in. On leaving, it becomes `out/subnat`."""
    subnat = (as_path(out) / "subnat").resolve()
    names = {f"c{code}" for code in codes}
    # Looked up only at the swap, since another process may write meanwhile.
    old_files = cache(lambda name: _listed_files(subnat / name))

    def is_replaced(path: str) -> bool:
        folder, _, rest = path.partition("/")
        if folder in names:
            return rest in old_files(folder) or bool(RESULT_FILES.fullmatch(rest))
        return path in _JOINED_FILES and csv_files.is_summary(subnat / path)

    def before_swap(new: Path) -> None:
        refuse_to_replace(codes, out, options)
        for name in _JOINED_FILES:
            _join_countries(new, name)

    with replacing(subnat, is_replaced, before_swap) as new:
        yield new


def _listed_files(folder: Path) -> set[str]:
    """The files that an earlier result of ours says are its own."""
    if listed := storage.stored_record(folder).get("files"):
        return {storage.RECORD_FILE, *listed}
    basic = (storage.SUMMARY_FILE, storage.REGIONS_FILE, storage.NATIONAL_FILE)
    return {storage.RECORD_FILE, *(basic if csv_files.is_summary(folder / basic[0]) else ())}


def _join_countries(subnat: Path, name: str) -> None:
    folders = [path for path in subnat.glob("c[0-9]*") if path.name[1:].isdigit()]
    parts = [folder / name for folder in sorted(folders, key=lambda own: int(own.name[1:]))]
    parts = list(filter(csv_files.is_summary, parts))
    if parts and not (subnat / name).exists():  # One that exists is the user's own.
        csv_files.join_summaries(subnat / name, parts)
