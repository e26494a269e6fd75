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


def make_record(
    data: Aligned,
    inputs: Inputs,
    method: str,
    parameters: Mapping[str, Any],
    seed: int,
    origin: Origin,
    notes: Sequence[Note],
) -> dict[str, Any]:
    prediction = inputs.national.prediction
    wpp_year = prediction.settings.get("wpp.year") if prediction else None
    return {
        "made_by": f"subtfr {__version__}",
        "country": str(data.country),
        "country_code": data.country.code,
        "method": method,
        "parameters": dict(parameters),
        "seed": seed,
        "regions": data.shape[0],
        "trajectories": data.shape[2],
        "first_period": period_name(int(data.years[data.present + 1]), data.step),
        "last_period": period_name(int(data.years[-1]), data.step),
        "inputs": {
            "table": inputs.regional.source,
            "table_values_sha256": _fingerprint(data.observed),
            "national": inputs.national.source,
            "national_values_sha256": _fingerprint(data.national),
            "national_fitted_to": inputs.national.last_seen,
            "national_origin": origin.as_json(),
            "wpp_year": wpp_year and int(wpp_year),
            "weights": inputs.weights and inputs.weights.source,
            "locations": inputs.locations,
        },
        "warnings": [note.text for note in notes if note.warning],
        "notes": [note.text for note in notes if not note.warning],
    }


def with_findings(record: Mapping[str, Any], found: Sequence[Note]) -> dict[str, Any]:
    """Add what the checks found. Their notes bear on the numbers, so every report shows them."""
    cautions = [note.text for note in found if not note.warning]
    return {
        **record,
        "warnings": [*record["warnings"], *(note.text for note in found if note.warning)],
        "notes": [*record["notes"], *cautions],
        **({"cautions": cautions} if cautions else {}),
    }


def _fingerprint(values: Floats) -> str:
    """Hash the numbers that were used, so that the form of the file does not matter."""
    return hashlib.sha256(values[values == values].astype("<f8").tobytes()).hexdigest()
