"""The record of what was run, which is stored beside a result as JSON."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from bayestfr_bridge.values import Floats
from subtfr.api.pairing import Inputs
from subtfr.base.notes import Note
from subtfr.base.periods import period_name
from subtfr.base.version import __version__
from subtfr.methods.align import Aligned
from subtfr.national.origin import Origin
from subtfr.results.record import Record, Sources


def make_record(
    data: Aligned,
    inputs: Inputs,
    method: str,
    parameters: Mapping[str, Any],
    seed: int,
    origin: Origin,
    notes: Sequence[Note],
) -> Record:
    prediction = inputs.national.prediction
    wpp_year = prediction.settings.get("wpp.year") if prediction else None
    sources = Sources(
        table=inputs.regional.source,
        table_values_sha256=_fingerprint(data.observed),
        national=inputs.national.source,
        national_values_sha256=_fingerprint(data.national),
        national_fitted_to=inputs.national.last_seen,
        national_origin=origin,
        wpp_year=int(wpp_year) if wpp_year else None,
        weights=inputs.weights.source if inputs.weights else None,
        locations=inputs.locations,
    )
    return Record(
        made_by=f"subtfr {__version__}",
        country=str(data.country),
        country_code=data.country.code or 0,
        method=method,
        parameters=dict(parameters),
        seed=seed,
        regions=data.shape[0],
        trajectories=data.shape[2],
        first_period=period_name(int(data.years[data.present + 1]), data.step),
        last_period=period_name(int(data.years[-1]), data.step),
        inputs=sources,
    ).with_notes(notes)


def _fingerprint(values: Floats) -> str:
    """Hash the numbers that were used, so that the form of the file does not matter."""
    return hashlib.sha256(values[values == values].astype("<f8").tobytes()).hexdigest()
