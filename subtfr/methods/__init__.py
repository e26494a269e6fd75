"""The projection methods. Each is a module with `simulate(data, settings, run)`."""

from dataclasses import dataclass

from subtfr.methods.bhm.options import BHMOptions
from subtfr.methods.options import MethodOptions
from subtfr.methods.scale_ar1.options import ScaleAR1Options


@dataclass(frozen=True)
class Method:
    """Where a method's code is, which options it has, and what it needs."""

    module: str  # imported only when used
    options: type[MethodOptions] = MethodOptions
    scales_national: bool = False
    needs_posterior: bool = False
    is_random: bool = True
    depends_on_nation: bool = True
    uses_errors: bool = True  # those of surveys

    @property
    def option_names(self) -> list[str]:
        """Return the names of its options, apart from those that every method has."""
        shared = {option.name for option in MethodOptions.declared()}
        return [option.name for option in self.options.declared() if option.name not in shared]


METHODS = {
    "scale-ar1": Method("scale_ar1.model", ScaleAR1Options, scales_national=True),
    "scale": Method("scale", scales_national=True, is_random=False),
    "persistence": Method("persistence", is_random=False, depends_on_nation=False),
    "bhm": Method("bhm.model", BHMOptions, needs_posterior=True, uses_errors=False),
    "adaptive": Method("adaptive.model", scales_national=True),
}
