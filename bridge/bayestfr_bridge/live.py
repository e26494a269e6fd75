"""Live R objects in a Python session, through rpy2.

Paths and names reach R as values. No R code is put together from them.
"""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.errors import InputError
from bayestfr_bridge.prediction import Prediction, prediction_from_stream
from bayestfr_bridge.values import RValue

_SCRIPT = Path(__file__).with_name("live.R")


def is_r_object(value: object) -> bool:
    sexp = sys.modules.get("rpy2.rinterface_lib.sexp")
    return sexp is not None and isinstance(value, sexp.Sexp)


def _call(function: str, **arguments: Any) -> Any:
    """Call a function of live.R."""
    get_engine("rpy2")
    from rpy2 import rinterface as ri
    from rpy2.rinterface_lib.embedded import RRuntimeError

    functions = ri.baseenv["new.env"]()
    ri.baseenv["sys.source"](str(_SCRIPT), envir=functions)
    values = {name: _as_r(value) for name, value in arguments.items()}
    try:
        return functions[function](**values)
    except RRuntimeError as error:
        raise InputError(f"R stopped: {' '.join(str(error).split())}") from None


def _as_r(value: Any) -> Any:
    from rpy2 import rinterface as ri

    if isinstance(value, Path):
        return str(value.absolute())
    if isinstance(value, Mapping):
        return ri.baseenv["list"](**{name: _as_r(item) for name, item in value.items()})
    if isinstance(value, list):
        return ri.StrSexpVector(value) if isinstance(value[0], str) else ri.FloatSexpVector(value)
    return ri.NULL if value is None else value


def _serialized(r_object: Any) -> bytes:
    from bayestfr_bridge.engines.with_rpy2 import serialize

    return serialize(r_object)


def _require_class(r_object: Any, r_class: str) -> None:
    if r_class not in list(r_object.rclass):
        raise InputError(f"Expected an R {r_class}, but this is a {next(iter(r_object.rclass))}.")


def prediction_from_r(r_object: Any) -> Prediction:
    _require_class(r_object, "bayesTFR.prediction")
    wrapped = _call("as_saved", prediction=r_object)
    return prediction_from_stream(_serialized(wrapped), get_engine("rpy2"))


def columns_from_r(r_object: Any) -> list[RValue]:
    """Return a data frame's columns as text, each with its header first."""
    _require_class(r_object, "data.frame")
    stream = _serialized(_call("as_text", frame=r_object))
    return list(get_engine("rpy2").decode(stream).data)


def temporary_folder() -> Path:
    """Make a new folder that lasts as long as the R session."""
    return Path(_call("new_folder")[0])


def load_prediction(folder: Path) -> Any:
    """Load a result that this package wrote, as an `rpy2.robjects` list."""
    r_object = _call("load_prediction", folder=folder)
    from rpy2 import robjects

    return robjects.vectors.ListVector(r_object)


def run_bayestfr(job: str, **arguments: Any) -> None:
    """Run `rerun_national` or `predict_regions` of live.R, which need bayesTFR."""
    if not _call("has_bayestfr")[0]:
        raise InputError("This needs the R package bayesTFR: install.packages('bayesTFR').")
    _call(job, **arguments)
