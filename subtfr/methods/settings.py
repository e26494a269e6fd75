"""The options of all methods together."""

from dataclasses import dataclass

from subtfr.base.options import kinds
from subtfr.methods import METHODS
from subtfr.methods.bhm.options import BHMOptions
from subtfr.methods.scale_ar1.options import ScaleAR1Options

METHOD = kinds.choice(*METHODS)


@dataclass(frozen=True, kw_only=True)
class Settings(BHMOptions, ScaleAR1Options):
    """The options of every method. It can be passed to any method's `simulate`."""

    def given_for(self, method: str) -> list[str]:
        """Return the names of the method's own options that the user has given."""
        values = {name: getattr(self, name) for name in METHODS[method].option_names}
        return [name for name, value in values.items() if value is not None and value is not False]
