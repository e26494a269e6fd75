"""Opens each kind of input, whether it is a file, an object in memory, or one of ours."""

import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import Prediction, read_prediction
from subtfr.base.countries import Country, as_code
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, NoteKind, announce, flags, listing
from subtfr.base.options.declaring import Input, refuse_unknown
from subtfr.base.options.languages import advising_on
from subtfr.base.paths import as_path
from subtfr.base.public_object import unwrapped
from subtfr.measures.table import BIRTHS
from subtfr.national.bayestfr import from_prediction, regional_folder
from subtfr.national.data import NationalData
from subtfr.national.figures import Figures
from subtfr.national.world import BUILT_IN_YEARS, World, world_of_run
from subtfr.pipeline import parent
from subtfr.pipeline.options import DEFAULT_SUBDIR, READ_NATIONAL, InputOptions, NationalOptions
from subtfr.results.data import ResultData
from subtfr.results.nations import as_national, inherited_origin
from subtfr.results.result_set import ResultSet
from subtfr.storage import stored_present
from subtfr.storage.national import with_stored_record
from subtfr.storage.reading import as_it_was_made, record_if_any
from subtfr.storage.variants import refuse_several_variants
from subtfr.tables.options import FILE_OPTIONS, TableOptions, UnreadTable, opened


def national_of(
    options: InputOptions, variant: str | None = None, *, takes_variants: bool = False
) -> NationalData | None:
    """Open the source of --national, or return None if there is none.

    Only `project` has the option --variant, and so `takes_variants`. Other commands take the
    variant among the options of the national file.
    """
    if options.national is None:
        return None
    file_options = {"subdir": options.subdir, "engine": options.engine, **options.national.options}
    refuse_unknown(file_options, READ_NATIONAL.options, str(flags.national))
    if variant is not None:
        if file_options.get("variant", variant) != variant:
            raise InputError(
                f"{flags.variant} is also among the national file's own options. Give it once."
            )
        file_options["variant"] = variant

    # A message that advises one of these must say that it is an option of the national file.
    advised = list(FILE_OPTIONS)
    if not takes_variants:
        advised += NationalOptions.declared("variant")
    with advising_on("national", advised):
        return open_national(Input(options.national.source, file_options))


def open_national(given: Input, years: Iterable[int] | None = None) -> NationalData:
    """Open a simulation, a regional result, a table or an array. `years` are those of an array."""
    source = unwrapped(given.source)
    options = NationalOptions.from_arguments(given.options)
    table_options = TableOptions.from_arguments(given.options)
    was_read = isinstance(source, NationalData)
    national = _simulation(source, options)
    if national:
        _check_options_of_simulation(national, options, table_options, was_read=was_read)
    else:
        from subtfr.national.scenarios import read_scenarios  # needs pandas

        if options.present_year is None and isinstance(source, str | os.PathLike):
            options = replace(options, present_year=stored_present(as_path(source)))
        unread = UnreadTable(source, table_options)
        national = read_scenarios(
            unread, years, options.country, options.present_year, options.variant
        )
    if was_read:
        return national
    used_options = READ_NATIONAL.without_defaults({**given.options, **vars(options)})
    return replace(national, read_from=Input(source, used_options))


def _simulation(source: Any, options: NationalOptions) -> NationalData | None:
    """Open a simulation or a regional result. Return None for a table or an array."""
    if isinstance(source, NationalData):
        return source
    if isinstance(source, ResultSet):
        if len(source.countries) != 1:
            raise InputError("Give one country's projection as the national one: result[country].")
        source.refuse_several_variants()
        (source,) = source.loaded()
    if isinstance(source, ResultData):
        has_births = BIRTHS.is_in(source)
        births = partial(parent.births_in_memory, source) if has_births else None
        return replace(as_national(source), births=births)
    if live.is_r_object(source) and "data.frame" not in list(getattr(source, "rclass", ())):
        return _from_prediction(live.prediction_from_r(source), "the R object")
    if not isinstance(source, str | os.PathLike):
        return None
    path = as_path(source)
    if not path.exists():
        raise InputError(f"The national simulation {path} is missing.")
    refuse_several_variants(path)
    is_prediction_file = path.suffix == ".rda" and any(path.parent.glob("traj_country*"))
    if not path.is_dir() and not is_prediction_file:
        return None
    folder = regional_folder(path, options.subdir) or path
    prediction = read_prediction(folder, get_engine(options.engine), options.subdir)
    return _from_prediction(prediction, str(path))


def _from_prediction(prediction: Prediction, source: str) -> NationalData:
    """Return the trajectories of a bayesTFR prediction, with what any record of ours adds."""
    folder = prediction.directory.parent
    record = record_if_any(folder)
    last_seen = record.inputs.national_fitted_to
    origin_of = partial(inherited_origin, record)
    national = from_prediction(as_it_was_made(prediction), source, last_seen, origin_of)
    if (folder / BIRTHS.file).exists():
        national = replace(national, births=partial(parent.stored_births, folder))
    return with_stored_record(national, folder)


def _check_options_of_simulation(
    simulation: NationalData,
    options: NationalOptions,
    table_options: TableOptions,
    *,
    was_read: bool,
) -> None:
    """Refuse, or warn of, the options that only a table or an array can use."""
    if was_read:
        reason = f"{simulation.source} has already been read"
    else:
        reason = f"{simulation.source} is a simulation"
    if table_options != TableOptions():
        raise InputError(f"{reason}, and takes no table options.")
    if options.variant is not None:
        raise InputError(f"{flags.variant} needs a table of variants, and {reason}.")
    unused = [name for name in ("country", "present_year") if getattr(options, name) is not None]
    if was_read and options.subdir != DEFAULT_SUBDIR:
        unused.append("subdir")
    announce(Note(f"{reason}, so its `{name}` is not used.", NoteKind.WARNING) for name in unused)


def read_match(given: Input | None, countries: Sequence[Country]) -> Figures | None:
    """Read the published figures of --match, and check that they are for these countries."""
    if given is None:
        return None
    from subtfr.national.scenarios import read_figures  # needs pandas

    source = unwrapped(given.source)
    if isinstance(source, NationalData):
        figures = source.figures
    else:
        with opened(given, "match") as unread:
            figures = read_figures(unread, given.options.get("country"))
    if figures is None:
        raise InputError(f"{flags.match} needs a published median: call its column 'median'.")
    figures.check_serves(countries)
    return figures


def read_world(source: object, engine: str = "auto") -> World | int | None:
    """Return the world parameters of a run, or the year of a built-in world."""
    if source is None:
        return None
    # A folder may be named like a year, and is then taken as a run.
    is_text = isinstance(source, str) and not Path(source).is_dir()
    year = as_code(source) if is_text or isinstance(source, numbers.Real) else None
    if year is None:
        return world_of_run(open_national(Input(source, {"engine": engine})))
    if year not in BUILT_IN_YEARS:
        raise InputError(
            f"{flags.world}: the built-in worlds are those of {listing(BUILT_IN_YEARS, 10)}."
        )
    return year
