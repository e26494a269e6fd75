"""Opens the result that R names, and tells R where a new one is stored."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import subtfr
from subtfr.api.options import READ_PROJECTION
from subtfr.base.errors import InputError, as_list
from subtfr.base.public_object import data_of
from subtfr.pipeline.options import InputOptions
from subtfr.pipeline.sources import national_of
from subtfr.results.result_set import ONLY_VARIANT
from subtfr.storage.reading import open_results
from subtfr.storage.variants import folder_name

# A result's folder. Or, for an R object, the "folders" of its predictions and their "variants".
# Its folder would not do, since that may also hold the countries of other runs.
Source = str | Mapping[str, Any]


def open_result(source: Source, national: Any = None) -> subtfr.Projections:
    if not isinstance(source, Mapping):
        return subtfr.read_projection(source, national=national)
    variants = as_list(source["variants"])
    if len(set(variants)) == 1:
        variants = [ONLY_VARIANT] * len(variants)
    by_variant: dict[str, list[Path]] = {}
    for variant, folder in zip(variants, as_list(source["folders"]), strict=True):
        by_variant.setdefault(variant, []).append(Path(folder))
    options = InputOptions.from_arguments(READ_PROJECTION.checked({"national": national}))
    results = open_results(by_variant, national_of(options), options.engine)
    if len(set(results.codes)) < len(results.codes):
        raise InputError("The list has a country twice. Give the result of one run at a time.")
    return subtfr.Projections(results)


def where_it_is(result: subtfr.Projections, countries: Any = None) -> Any:
    """Return the countries' codes in the order asked for, and any variants with their folders."""
    order = [data_of(result).code_of(country) for country in as_list(countries)]
    codes = sorted(result, key=lambda code: order.index(code) if code in order else 0)
    folders = {name: folder_name(name) for name in result.variants}
    return {"codes": codes, "variants": folders} if folders else codes
