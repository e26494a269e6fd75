"""Two engines behind one interface: R itself through rpy2, and rdata, which needs no R."""

import importlib.util
import sys
import warnings
from functools import cache
from typing import Protocol

from bayestfr_bridge.errors import BridgeWarning, InputError
from bayestfr_bridge.values import RValue

ENGINE_NAMES = ("auto", "rpy2", "rdata")


class Engine(Protocol):
    """Turns R's serialization format (XDR, version 2) into values and back."""

    name: str

    def decode(self, stream: bytes) -> RValue: ...

    def encode(self, value: RValue) -> bytes: ...


@cache
def get_engine(name: str = "auto") -> Engine:
    """The engine of that name. "auto" is rpy2 where it is installed and starts."""
    if name not in ENGINE_NAMES:
        raise InputError(f"Unknown engine '{name}': choose from {', '.join(ENGINE_NAMES)}.")
    if name == "rpy2":
        return _start_rpy2()
    if name == "auto" and _rpy2_is_installed() and not _inside_reticulate():
        try:
            return get_engine("rpy2")
        except InputError as error:
            message = f"{error} Going on without R; --engine rdata silences this."
            warnings.warn(message, BridgeWarning, stacklevel=2)
    from bayestfr_bridge.engines.with_rdata import RdataEngine

    return RdataEngine()


def _rpy2_is_installed() -> bool:
    return "rpy2" in sys.modules or importlib.util.find_spec("rpy2") is not None


def _inside_reticulate() -> bool:
    return "rpycall" in sys.modules or "rpytools" in sys.modules


def _start_rpy2() -> Engine:
    if not _rpy2_is_installed():
        raise InputError("rpy2 is not installed: install R, then subtfr's 'rpy2' extra.")
    try:
        from bayestfr_bridge.engines.with_rpy2 import Rpy2Engine

        return Rpy2Engine()
    except Exception as error:  # An rpy2 built for another R fails with errors of any type.
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"rpy2 does not start ({type(error).__name__}: {reason}).") from error
