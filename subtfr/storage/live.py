"""Results as live R objects, through rpy2."""

import os
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results


def as_r_list(results: ResultSet, out: str | os.PathLike[str] | None) -> Any:
    """Return bayesTFR's predictions by country code. It reads from disk, so they are written."""
    results.refuse_several_variants()
    folder = live.temporary_folder() if out is None else Path(out)
    country_folders = write_results(results, folder, WriteOptions())[ONLY_VARIANT]
    predictions = {
        path.name.removeprefix("c"): live.load_prediction(path) for path in country_folders
    }
    from rpy2.robjects import ListVector

    return ListVector(predictions)
