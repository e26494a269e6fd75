"""Results as live R objects, through rpy2."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from bayestfr_bridge import live
from subtfr.results.data import ResultData
from subtfr.results.summaries import PendingResult
from subtfr.storage.options import WriteOptions
from subtfr.storage.variants import ONLY_VARIANT, write_variants


def as_r_list(results: Iterable[ResultData], codes: Sequence[int], out: Path | None) -> Any:
    """bayesTFR reads trajectories from disk, so they are written first."""
    out = out or live.temporary_folder()
    folders = write_variants(
        {ONLY_VARIANT: map(PendingResult.of, results)}, codes, out, WriteOptions()
    )
    predictions = {
        folder.name[1:]: live.load_prediction(folder) for folder in folders[ONLY_VARIANT]
    }
    from rpy2.robjects import ListVector

    return ListVector(predictions)
