"""A national projection on disk, as a folder that bayesTFR takes for its own."""

import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.national_run import (
    PHASE3_META,
    chain_object,
    chains_in,
    model_fields,
    write_draws,
)
from bayestfr_bridge.regional_result import RESULT_FILES, of_one_country, write_objects
from bayestfr_bridge.values import RValue, doubles
from subtfr import storage
from subtfr.base.atomic import Part, recover, replacing
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.guard import refuse_to_replace_inputs
from subtfr.base.notes import Note, NoteKind, announce, flags
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.paths import as_path, without_folders
from subtfr.base.periods import last_year_of
from subtfr.base.version import __version__
from subtfr.measures.table import TFR
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.origin import Origin
from subtfr.results.data import ResultData
from subtfr.results.nations import as_result
from subtfr.results.options import DEFAULT_INTERVALS
from subtfr.results.summaries import national_summary
from subtfr.storage.csv_files import frame_as_csv
from subtfr.storage.writing import for_bayestfr, write_trajectory_files
from subtfr.transition.phases import find_phases

# Under the model "both", the draws lie in this folder. bayesTFR's plots and summaries find them
# there, but tfr.predict does not. It would turn the mixture into the UN's model without a word.
_UN_HALF = "un_model"
_META = "bayesTFR.mcmc.meta.rda"
_CHAIN_FILE = re.compile(r"(phaseIII/)?mc1/(bayesTFR\.mcmc\.rda|(?P<trace>[\w.]+\.txt))")
_DRAWS = re.compile(rb"(?:[-+.\de\s]|nan|inf|NA)*")


def refuse_to_replace_national(out: Path, overwrite: bool, inputs: Sequence[Path] = ()) -> None:
    """A run of bayesTFR's has taken hours, so only a folder of our own is ever replaced."""
    out = as_path(out).resolve()
    if not out.exists():
        recover(out)
    if out.is_file() or out in (Path.cwd(), *Path.cwd().parents):
        what = "is a file" if out.is_file() else "holds the working folder"
        raise InputError(f"{out} {what}. Give a folder of its own as {flags.out}.")
    if not any(out.glob("*")):
        return
    if not (out / storage.NATIONAL_RECORD_FILE).exists():
        raise InputError(
            f"{out} is not empty, and is no national projection of subtfr's. Give another "
            f"{flags.out}."
        )
    if not overwrite:
        raise InputError(
            f"{out} already has a national projection. Give {flags.overwrite}, or another "
            f"{flags.out}."
        )
    replaced = Part(out, partial(_is_part_of_a_projection, out)).replaced_files()
    refuse_to_replace_inputs([out, *replaced], inputs)


def _is_part_of_a_projection(out: Path, path: str) -> bool:
    """Say whether the file at this path within `out` gives way to a new projection."""
    path_among_draws = path.removeprefix(f"{_UN_HALF}/")
    chain_file = _CHAIN_FILE.fullmatch(path_among_draws)
    if chain_file and chain_file["trace"]:  # A user's notes may lie among the draws.
        with (out / path).open("rb") as file:
            return bool(_DRAWS.fullmatch(file.readline(100_000)))
    if chain_file or path_among_draws in (_META, PHASE3_META):
        return True
    return path in (storage.NATIONAL_RECORD_FILE, TFR.file) or bool(RESULT_FILES.fullmatch(path))


def write_national(national: NationalData, out: Path, overwrite: bool, engine: str) -> None:
    """Write the projection to the folder `out`, wholly or not at all."""
    get_engine(engine)  # Writing needs none, but a wrong one is refused.
    out = as_path(out).resolve()
    refuse_to_replace_national(out, overwrite)
    if any(country.code is None for country in national.countries):
        raise InputError(
            "Trajectories that name no country cannot be written. Read them with `country`."
        )

    def before_swap(new_folder: Path) -> None:
        refuse_to_replace_national(out, overwrite)  # Another run may have finished meanwhile.
        _remove_empty_chains(new_folder)

    is_replaced = partial(_is_part_of_a_projection, out)
    try:
        with replacing(out, is_replaced, before_swap) as new_folder:
            _fill(new_folder, national)
    except OSError as error:
        raise InputError(
            f"The projection could not be written to {out}: {error.strerror or error}. "
            "What was there is unchanged."
        ) from error
    announce(_notes_on_draws(national, out))


def _remove_empty_chains(folder: Path) -> None:
    """Remove the emptied folders of an earlier model's draws, which bayesTFR would try to load."""
    for home in (folder / _UN_HALF, folder):
        for path in (home / "phaseIII/mc1", home / "phaseIII", home / "mc1", home / _UN_HALF):
            if path.is_dir() and not path.is_symlink() and not any(path.iterdir()):
                path.rmdir()


def _notes_on_draws(national: NationalData, out: Path) -> list[Note]:
    """Say what bayesTFR cannot do with the folder, since its own errors do not say why."""
    if national.posterior:
        return []
    if national.posterior_of_un_half:
        text = (
            "bayesTFR's DLcurve.plot and its summary of parameters describe only the half of the "
            "trajectories that is from the UN's model. Its tfr.predict cannot repeat the mixture, "
            f"and fails on {out}. On {out / _UN_HALF}, it projects by the UN's model alone."
        )
    else:
        text = (
            f"{out} has trajectories, but no draws of the UN model's parameters. So bayesTFR's "
            "DLcurve.plot, write.projection.summary and tfr.predict fail on it. Its tables and "
            f"plots of trajectories work, and {TFR.file} has the summary."
        )
    return [Note(text)]


def _fill(folder: Path, national: NationalData) -> None:
    nations = [national.load(country) for country in national.countries]
    data = as_result(nations)
    _write_files_of_bayestfr(folder, national, data)

    summary = frame_as_csv(national_summary(data, DEFAULT_INTERVALS))
    (folder / TFR.file).write_text(summary, encoding="utf-8", newline="")

    sources = [source for paths in nations for source in (paths.origin.world, paths.origin.matched)]
    record = without_folders(_record(national, nations), sources)
    text = json.dumps(record, indent=1, ensure_ascii=False) + "\n"
    (folder / storage.NATIONAL_RECORD_FILE).write_text(text, encoding="utf-8", errors="replace")


def _write_files_of_bayestfr(folder: Path, national: NationalData, data: ResultData) -> None:
    """Write the trajectories, any posterior draws, and bayesTFR's meta and prediction objects."""
    description = write_trajectory_files(data, folder, (), None).tfr
    meta_fields = _phase_fields(data)
    prediction_fields = {
        "min.tfr": doubles(national.record.get("min_tfr", DEFAULT_MIN_TFR)),
        "end.year": doubles(last_year_of(int(data.years[-1]), data.step)),
    }
    chain = None
    posterior = national.posterior or national.posterior_of_un_half
    folder_of_draws = folder
    if national.posterior_of_un_half:
        folder_of_draws = folder / _UN_HALF
        meta_fields["output.dir"] = chains_in(_UN_HALF)
    if posterior:
        posteriors = {country.code or 0: posterior(country) for country in national.countries}
        recovery_starts = meta_fields["lambda_c"].numbers().astype(int) - 1
        recoveries = [
            tfr[start:] for tfr, start in zip(data.observed, recovery_starts, strict=True)
        ]
        write_draws(folder_of_draws, posteriors, [tfr[np.isfinite(tfr)] for tfr in recoveries])
        more_of_meta, more_of_prediction = model_fields(list(posteriors.values()))
        meta_fields |= more_of_meta
        prediction_fields |= more_of_prediction
        chain = chain_object(data.trajectories.shape[2], {})
    result = for_bayestfr(data, description)
    if len(national.countries) == 1:
        prediction_fields["tfr_matrix_reconstructed"] = of_one_country(result, result.history)
        meta_fields["tfr_matrix_observed"] = of_one_country(result, result.observed)
    result = replace(
        result, meta_fields=meta_fields, prediction_fields=prediction_fields, chain=chain
    )
    write_objects(result, folder)
    if folder_of_draws != folder:
        shutil.copyfile(folder / _META, folder_of_draws / _META)


def _phase_fields(data: ResultData) -> dict[str, RValue]:
    """Return where each country's phases start, as positions that R counts from 1.

    tau_c starts the decline, and is -1 if that began before the data. lambda_c starts the recovery,
    and is the last observed position if there is none yet.
    """
    decline_starts, recovery_starts = [], []
    for tfr, observed in zip(data.history, data.observed, strict=True):
        last = int(np.flatnonzero(np.isfinite(observed))[-1])
        phases = find_phases(tfr[: last + 1], data.history_years[: last + 1], data.step)
        decline_starts.append(-1 if phases.decline is None else phases.decline + 1)
        recovery_starts.append(last + 1 if phases.recovery is None else phases.recovery + 1)
    start_year = data.history_years[0]
    if data.step == 5:  # The period with the label 1953 starts in 1950.
        start_year -= 3
    return {
        "tau_c": doubles(decline_starts),
        "start_c": doubles(np.maximum(decline_starts, 1)),
        "lambda_c": doubles(recovery_starts),
        "start.year": doubles(start_year),
        "present.year": doubles(last_year_of(int(data.years[0]), data.step)),
    }


def _record(national: NationalData, nations: Sequence[NationalPaths]) -> dict[str, Any]:
    countries = {
        str(paths.country.code): {
            "origin": paths.origin.as_json(),
            "warnings": [note.text for note in paths.notes if note.warning],
        }
        for paths in nations
    }
    return {
        "format_version": storage.NATIONAL_FORMAT_VERSION,
        "made_by": f"subtfr {__version__}",
        "fitted_to": national.last_seen,
        "has_draws": national.posterior is not None,
        "fit": dict(national.record),
        "countries": countries,
    }


def with_stored_record(national: NationalData, folder: Path) -> NationalData:
    """Add what bayesTFR's files cannot hold, if the folder is one of ours."""
    path = folder / storage.NATIONAL_RECORD_FILE
    if not path.exists():
        return national
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > storage.NATIONAL_FORMAT_VERSION:
            raise InputError(
                f"{path} is in format {record['format_version']}: upgrade subtfr to read it."
            )
        countries = {
            int(code): (
                Origin.from_json(entry["origin"]),
                tuple(Note(text, NoteKind.WARNING) for text in entry["warnings"]),
            )
            for code, entry in record["countries"].items()
        }
        stored = replace(
            national,
            last_seen=int(record["fitted_to"]),
            posterior=national.posterior if record["has_draws"] else None,
            record=record["fit"],
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is truncated or corrupt.") from None

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        origin, notes = countries.get(country.code or 0, (Origin(), ()))
        origin = replace(origin, shifted=origin.shifted or paths.origin.shifted)
        return replace(paths, origin=origin, notes=(*notes, *paths.notes))

    return replace(stored, load=load)
