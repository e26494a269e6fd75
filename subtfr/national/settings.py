"""What a national model is asked to do."""

from dataclasses import dataclass, replace

from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.national.figures import Figures
from subtfr.national.options import END_YEAR, TRAJECTORIES, FitOptions
from subtfr.national.world import World


@dataclass(frozen=True, kw_only=True)
class FitSettings(FitOptions):
    """The user's options, with the world and the kind of run."""

    world: World | int | None = None  # The user chose a world, or the year of a built-in one.
    through: int | None = None  # By default, the world has seen nothing after this year.
    # All countries start from one present and keep the table's step, as in a run of bayesTFR's.
    is_one_run: bool = False

    @classmethod
    def under_regions(
        cls, seed: int, end_year: int | None, trajectories: int | None, min_tfr: float
    ) -> "FitSettings":
        """Return the settings for a nation that is fitted as part of a regional projection.

        A lower bound that the user has raised is meant for the regions alone.
        """
        return cls(
            seed=seed,
            end_year=end_year or END_YEAR,
            trajectories=trajectories or TRAJECTORIES,
            min_tfr=min(min_tfr, DEFAULT_MIN_TFR),
        )

    def reaching(self, figures: Figures | None) -> "FitSettings":
        """Extend the fit to the last published year, so that no value depends on the end year."""
        return replace(self, end_year=max(self.end_year, figures.last_year)) if figures else self
