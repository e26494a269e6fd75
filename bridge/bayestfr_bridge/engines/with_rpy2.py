"""The engine on R itself, through rpy2's low-level interface, which starts fastest."""

import signal
import threading
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from rpy2 import rinterface as ri
from rpy2.rinterface_lib import embedded, openrlib

from bayestfr_bridge.values import Kind, RValue

_KINDS: dict[Any, Kind] = {
    ri.RTYPES.LGLSXP: "logical",
    ri.RTYPES.INTSXP: "integer",
    ri.RTYPES.REALSXP: "double",
    ri.RTYPES.STRSXP: "character",
    ri.RTYPES.VECSXP: "list",
}


class Rpy2Engine:
    name = "rpy2"

    def __init__(self) -> None:
        if not embedded.isinitialized():
            _start_r()

    def decode(self, stream: bytes) -> RValue:
        raw = ri.ByteSexpVector.from_memoryview(memoryview(stream))
        return _from_r(ri.baseenv["unserialize"](raw))


def serialize(r_object: Any) -> bytes:
    return np.asarray(ri.baseenv["serialize"](r_object, ri.NULL, version=2)).tobytes()


def _start_r() -> None:
    # R ends the whole process if it cannot find its base package, so look first.
    if not (Path(openrlib.R_HOME) / "library" / "base").is_dir():
        raise FileNotFoundError(f"no R in {openrlib.R_HOME}")
    if threading.current_thread() is not threading.main_thread():
        raise RuntimeError("R can only start in the main thread")
    interrupt_handler = signal.getsignal(signal.SIGINT)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Environment variable")
        ri.initr()
    # R and rpy2 each take over Ctrl-C.
    if interrupt_handler is not None:
        signal.signal(signal.SIGINT, interrupt_handler)


def _from_r(vector: Any) -> RValue:
    kind = _KINDS[vector.typeof]
    attributes = {name: _from_r(vector.do_slot(name)) for name in vector.list_attrs()}
    return RValue(kind, _data(kind, vector), attributes)


def _data(kind: Kind, vector: Any) -> Any:
    if kind == "list":
        return [None if item.typeof == ri.RTYPES.NILSXP else _from_r(item) for item in vector]
    if kind == "character":
        return [text if isinstance(text, str) else None for text in vector]
    # Without its dim, which may not fit its length, R's memory can be copied as it lies.
    flat = ri.baseenv["attributes<-"](vector, ri.NULL)
    return np.array(flat if len(flat) else [], dtype=np.float64 if kind == "double" else np.int32)
