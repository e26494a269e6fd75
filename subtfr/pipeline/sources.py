"""Opens each kind of input, whether it is a file, an object in memory, or one of ours."""

import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from subtfr.national.bayestfr import from_prediction, regional_folder
from subtfr.national.data import NationalData
from subtfr.national.figures import Figures
from subtfr.national.world import BUILT_IN_YEARS, World, world_of_run
from subtfr.pipeline.options import DEFAULT_SUBDIR, READ_NATIONAL, InputOptions, NationalOptions
from subtfr.results.data import ResultData
from subtfr.results.nations import as_national, inherited_origin
from subtfr.results.result_set import ResultSet
from subtfr.storage import stored_present
from subtfr.storage.national import with_stored_record
from subtfr.storage.reading import as_it_was_made, record_if_any
from subtfr.storage.variants import refuse_several_variants
from subtfr.tables.options import FILE_OPTIONS, TableOptions, UnreadTable, opened

if TYPE_CHECKING:
    pass


def national_of(
    options: InputOptions, variant: str | None = None, *, takes_variants: bool = False
) -> NationalData | None:
    """Open the source of --national. Only `project` has --variant; elsewhere it is the file's."""
    if options.national is None:
        return None
    own = {"subdir": options.subdir, "engine": options.engine, **options.national.options}
    refuse_unknown(own, READ_NATIONAL.options, str(flags.national))
    if variant is not None and own.setdefault("variant", variant) != variant:
        raise InputError(
            f"{flags.variant} is also among the national file's own options. Give it once."
        )
    its_own = [] if takes_variants else NationalOptions.declared("variant")
    with advising_on("national", [*FILE_OPTIONS, *its_own]):
        return open_national(Input(options.national.source, own))


def open_national(given: Input, years: Iterable[int] | None = None) -> NationalData:
    """Open a simulation, a regional result, a table or an array, which then has these `years`."""
    source, own = unwrapped(given.source), NationalOptions.from_arguments(given.options)
    table_options = TableOptions.from_arguments(given.options)
    if national := _simulation(source, own):
        _check_options_of_simulation(national, own, table_options, was_read=national is source)
    else:
        from subtfr.national.scenarios import read_scenarios  # needs pandas

        if own.present_year is None and isinstance(source, str | os.PathLike):
            own = replace(own, present_year=stored_present(as_path(source)))
        unread = UnreadTable(source, table_options)
        national = read_scenarios(unread, years, own.country, own.present_year, own.variant)
    read_from = Input(source, READ_NATIONAL.without_defaults({**given.options, **vars(own)}))
    return national if national is source else replace(national, read_from=read_from)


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
        return as_national(source)
    if live.is_r_object(source) and "data.frame" not in list(getattr(source, "rclass", ())):
        return _from_prediction(live.prediction_from_r(source), "the R object")
    if not isinstance(source, str | os.PathLike):
        return None
    path = as_path(source)
    if not path.exists():
        raise InputError(f"The national simulation {path} is missing.")
    refuse_several_variants(path)
    if not path.is_dir() and not (path.suffix == ".rda" and any(path.parent.glob("traj_country*"))):
        return None
    folder = regional_folder(path, options.subdir) or path
    prediction = read_prediction(folder, get_engine(options.engine), options.subdir)
    return _from_prediction(prediction, str(path))


def _from_prediction(prediction: Prediction, source: str) -> NationalData:
    folder = prediction.directory.parent
    record = record_if_any(folder)
    seen, origin = record.inputs.national_fitted_to, inherited_origin(record)
    national = from_prediction(as_it_was_made(prediction), source, seen, origin)
    return with_stored_record(national, folder)


def _check_options_of_simulation(
    simulation: NationalData, own: NationalOptions, table_options: TableOptions, *, was_read: bool
) -> None:
    name, what = simulation.source, "has already been read" if was_read else "is a simulation"
    if table_options != TableOptions():
        raise InputError(f"{name} {what}, and takes no table options.")
    if own.variant is not None:
        raise InputError(f"{flags.variant} needs a table of variants, and {name} {what}.")
    unused = [key for key in ("country", "present_year") if getattr(own, key) is not None]
    unused += ["subdir"] * (was_read and own.subdir != DEFAULT_SUBDIR)
    announce(
        Note(f"{name} {what}, so its `{key}` is not used.", NoteKind.WARNING) for key in unused
    )


def read_match(given: Input | None, countries: Sequence[Country]) -> Figures | None:
    if given is None:
        return None
    from subtfr.national.scenarios import read_figures  # needs pandas

    if isinstance(source := unwrapped(given.source), NationalData):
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
    is_plain = isinstance(source, numbers.Real) or (
        isinstance(source, str) and not Path(source).is_dir()
    )
    if not is_plain or (year := as_code(source)) is None:
        return world_of_run(open_national(Input(source, {"engine": engine})))
    if year not in BUILT_IN_YEARS:
        raise InputError(
            f"{flags.world}: the built-in worlds are those of {listing(BUILT_IN_YEARS, 10)}."
        )
    return year
