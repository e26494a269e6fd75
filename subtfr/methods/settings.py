"""The options of all methods together, and which of them go with which method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from subtfr.base.errors import InputError
from subtfr.base.notes import flags, listing
from subtfr.base.options import kinds
from subtfr.methods import METHODS
from subtfr.methods.bhm.options import BHMOptions
from subtfr.methods.scale_ar1.options import ScaleAR1Options

METHOD = kinds.choice(*METHODS)


@dataclass(frozen=True, kw_only=True)
class Settings(BHMOptions, ScaleAR1Options):
    """Each method takes this as its own class of options."""


def is_given(value: object) -> bool:
    return value is not None and value is not False


def check_methods(methods: Sequence[str], arguments: Mapping[str, Any]) -> None:
    """Refuse an option that would do nothing, since the user would believe that it was used."""
    used = {name for method in methods for name in METHODS[method].option_names}
    for owner, method in METHODS.items():
        for option_name in method.option_names:
            if is_given(arguments[option_name]) and option_name not in used:
                raise InputError(
                    f"{getattr(flags, option_name)} belongs to {owner}, not to {listing(methods)}."
                )
    if arguments["estimate"] and (arguments["phi"], arguments["sigma"]) != (None, None):
        raise InputError(f"Give either {flags.estimate} or {flags.phi} and {flags.sigma}.")
    if arguments["axis"] and not arguments["estimate"]:
        raise InputError(f"{flags.axis} belongs to {flags.estimate}.")
    if arguments["reconcile"] and arguments["weights"] is None:
        raise InputError(f"{flags.reconcile} needs {flags.weights}.")
    if arguments["reconcile"] and not any(METHODS[name].scales_national for name in methods):
        raise InputError(
            f"{flags.reconcile} is for methods that scale a national trajectory, not "
            f"{listing(methods)}."
        )
