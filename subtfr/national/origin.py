"""Where a country's national trajectories came from."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any


class Basis(StrEnum):
    """What stands for the nation in a table. Stored results hold these words."""

    ROW = "national row"
    COUNTS = "regions' births over their women"
    WEIGHTED_MEAN = "regions' weighted mean"
    PLAIN_MEAN = "regions' plain mean"


@dataclass(frozen=True)
class Origin:
    """The steps that made a country's national trajectories.

    An empty field means that this step was not taken. The texts are for readers of a report.
    """

    series: Basis | None = None
    area: str = ""  # the national row's name, where it is not the country's, as for one state
    gaps: tuple[int, ...] = ()  # years of the series that were filled in
    observed: str = ""  # the periods that the model was fitted to
    model: str = ""  # the national model, if it is not the UN's alone
    world: str = ""  # the source of the world parameters
    variant: str = ""  # the path that is taken as known
    shifted: bool = False  # whether bayesTFR shifted the median
    history: str = ""  # what was put before the first year of a scenario
    updated: str = ""  # the newer value that the trajectories go on from
    matched: str = ""  # the published figures that the trajectories meet
    matched_periods: str = ""
    matched_years: tuple[int, ...] = ()  # those with a published median
    survey_error: float = 0  # the sd of the paths' lasting error, if they start from a survey
    region_of: str = ""  # the country, where the "nation" is a region of an earlier result
    # What that result rests on. First, the assumed TFR by period of this area and of any above it.
    assumed: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    makes_up_for_others: bool = False  # It was reconciled around another region's assumed TFR.
    is_indirect: bool = False  # Its TFR came from total births.
    is_surveyed: bool = False  # Its past came from surveys, so none of it is exact.

    @property
    def is_mean_of_regions(self) -> bool:
        return self.series in (Basis.WEIGHTED_MEAN, Basis.PLAIN_MEAN)

    @property
    def kind_of_whole(self) -> str:
        """The total of one state's counties must not be published as the country's TFR."""
        if self.area or self.region_of:
            return "total"
        if self.is_mean_of_regions:
            return "mean of the regions"
        return "all regions" if self.series is Basis.COUNTS else "national"

    def as_json(self) -> dict[str, Any]:
        """Return the fields that are not empty, as plain values."""
        plain = asdict(self) | {"series": str(self.series or "")}
        plain |= {"gaps": list(self.gaps), "matched_years": list(self.matched_years)}
        return {name: value for name, value in plain.items() if value}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Origin":
        """Read what `as_json` returned, in this release or an earlier one."""
        names = [declared.name for declared in fields(cls)]
        known = {name: stored[name] for name in names if name in stored}
        known["series"] = Basis(stored["series"]) if "series" in stored else None
        known |= {name: tuple(stored.get(name, ())) for name in ("gaps", "matched_years")}
        # Older results have the periods only at the end of the text.
        _, _, periods = stored.get("matched", "").rpartition(", ")
        known.setdefault("matched_periods", periods)
        return cls(**known)
