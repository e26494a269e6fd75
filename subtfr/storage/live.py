"""Results as live R objects, through rpy2."""

import os
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from subtfr.results.result_set import ONLY_VARIANT, ResultSet
from subtfr.storage.options import WriteOptions
from subtfr.storage.output import write_results


def as_r_list(results: ResultSet, out: str | os.PathLike[str] | None) -> Any:
    """bayesTFR reads trajectories from disk, so they are written first."""
    results.refuse_several_variants()
    folder = live.temporary_folder() if out is None else Path(out)
    folders = write_results(results, folder, WriteOptions())
    predictions = {
        folder.name[1:]: live.load_prediction(folder) for folder in folders[ONLY_VARIANT]
    }
    from rpy2.robjects import ListVector

    return ListVector(predictions)
