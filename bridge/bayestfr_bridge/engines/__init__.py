"""What reads R's data: R itself through rpy2, or "rdata", which needs no R."""

import importlib.util
import sys
from functools import cache
from typing import Protocol

from bayestfr_bridge import ENGINE_NAMES, plain
from bayestfr_bridge.errors import InputError
from bayestfr_bridge.values import RValue

_ON_AN_OLD_R = (
    " It was made for a newer R. On R before 4.5, these versions start: pip install rpy2==3.6.6 "
    "rpy2-rinterface==3.6.5, or rpy2==3.5.17."
)


class Engine(Protocol):
    """Turns R's serialization format (XDR, version 2) into values."""

    name: str

    def decode(self, stream: bytes) -> RValue: ...


class _WithoutR:
    name = "rdata"

    def decode(self, stream: bytes) -> RValue:
        return plain.decode(stream)


@cache
def get_engine(name: str = "auto") -> Engine:
    """Both give the same values, so "auto" spares the half second that R takes to start."""
    if name not in ENGINE_NAMES:
        raise InputError(f"Unknown engine '{name}': choose from {', '.join(ENGINE_NAMES)}.")
    return _start_rpy2() if name == "rpy2" else _WithoutR()


def _start_rpy2() -> Engine:
    if "rpy2" not in sys.modules and importlib.util.find_spec("rpy2") is None:
        raise InputError("rpy2 is not installed: install R, then subtfr's 'rpy2' extra.")
    try:
        from bayestfr_bridge.engines.with_rpy2 import Rpy2Engine

        return Rpy2Engine()
    except Exception as error:  # An rpy2 built for another R fails with errors of any type.
        reason = " ".join(str(error).split())[:200]
        remedy = _ON_AN_OLD_R if "symbol" in reason or "R_getVar" in reason else ""
        raise InputError(
            f"rpy2 does not start ({type(error).__name__}: {reason}).{remedy}"
        ) from error
