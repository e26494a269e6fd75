"""The record of what was run, which is stored beside a result as subtfr.json."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from subtfr.base.notes import Note, NoteKind
from subtfr.base.paths import without_folders
from subtfr.national.origin import Origin

# Among the parameters: by period, how much reconciling moved the regions without an assumption.
OTHERS_MOVED = "others_moved"
# Among the parameters: by a region's code and by period, the assumed TFR minus its own median.
ASSUMED_SHIFTS = "assumed_shifts"
_STORED_UNLESS_EMPTY = (
    "job",
    "cautions",
    "groups",
    "member_names",
    "area",
    "assumed",
    "merged",
    "from_surveys",
)


@dataclass(frozen=True, kw_only=True)
class Sources:
    """What a result was made from. Earlier releases and bayesTFR recorded only some of this."""

    table: str | None = None
    table_values_sha256: str | None = None
    national: str | None = None
    national_values_sha256: str | None = None
    national_fitted_to: int = 0  # the last year that the national run saw
    national_origin: Origin = field(default_factory=Origin)
    wpp_year: int | None = None  # only a run of bayesTFR's has one
    weights: str | None = None
    locations: str | None = None
    population: str | None = None
    indirect_by: str | None = None  # the file of ages, if the TFR comes from total births
    as_stored: Mapping[str, Any] | None = None  # What was read from a file is given back unchanged.

    def as_json(self) -> dict[str, Any]:
        """Return the values as they are stored."""
        if self.as_stored is not None:
            return dict(self.as_stored)
        values = vars(self) | {"national_origin": self.national_origin.as_json()}
        return {name: value for name, value in values.items() if name != "as_stored"}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Sources":
        origin = Origin.from_json(stored.get("national_origin", {}))
        sources = cls(**_known_fields(cls, stored))
        return replace(sources, national_origin=origin, as_stored=stored)


@dataclass(frozen=True, kw_only=True)
class Record:
    """How one country was projected, and the messages of that run."""

    made_by: str = ""
    country: str = ""
    country_code: int = 0
    method: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)  # They differ between the methods.
    seed: int | None = None
    regions: int = 0
    trajectories: int = 0
    first_period: str = ""
    last_period: str = ""
    inputs: Sources = field(default_factory=Sources)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The file has each of these only if it is not empty.
    job: Mapping[str, Any] = field(default_factory=dict)  # the job file that repeats the run
    cautions: list[str] = field(default_factory=list)  # those of the notes that every report shows
    groups: Mapping[str, list[int]] = field(default_factory=dict)  # each with its regions' codes
    member_names: Mapping[str, str] = field(default_factory=dict)  # by those codes
    area: str = ""  # the name of the table's total, where that is not the country
    # By a region's code: its assumed TFR by period. A group with such a region has no values.
    assumed: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # By a merged region's code: the code, name and table's code of each member.
    merged: Mapping[str, list[list[Any]]] = field(default_factory=dict)
    from_surveys: bool = False  # The table's values have errors, so the present is uncertain.

    @property
    def origin(self) -> Origin:
        """Where the national trajectories came from."""
        return self.inputs.national_origin

    @property
    def is_reconciled(self) -> bool:
        return bool(self.parameters.get("reconciled"))

    @property
    def is_reconciled_by_births(self) -> bool:
        return self.parameters.get("reconciled_by") == "births"

    def with_notes(self, notes: Iterable[Note]) -> "Record":
        """Return the record with these messages added. A caution is listed as a note too."""
        notes = list(notes)
        warnings = [note.text for note in notes if note.warning]
        other_notes = [note.text for note in notes if not note.warning]
        cautions = [note.text for note in notes if note.kind is NoteKind.CAUTION]
        return replace(
            self,
            warnings=[*self.warnings, *warnings],
            notes=[*self.notes, *other_notes],
            cautions=[*self.cautions, *cautions],
        )

    def without_folders(self, other_files: Iterable[object] = ()) -> "Record":
        """Return the record with the names of the input files in the place of their paths.

        A result is passed on, and must not show how its maker's computer is laid out.
        """
        inputs = self.inputs.as_json()
        paths: list[object] = [value for value in inputs.values() if isinstance(value, str)]
        paths += [self.origin.world, self.origin.matched, *other_files]
        messages = {"warnings": self.warnings, "notes": self.notes, "cautions": self.cautions}
        return replace(
            self,
            inputs=Sources.from_json(without_folders(inputs, paths)),
            **without_folders(messages, paths),
        )

    def as_json(self) -> dict[str, Any]:
        """Return the values as they are stored."""
        values = vars(self) | {"inputs": self.inputs.as_json()}
        return {
            name: value
            for name, value in values.items()
            if value or name not in _STORED_UNLESS_EMPTY
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Record":
        record = cls(**_known_fields(cls, stored))
        return replace(record, inputs=Sources.from_json(stored["inputs"]))


def _known_fields(cls: type[Sources | Record], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the stored values that are fields of the class."""
    names = [declared.name for declared in fields(cls)]
    return {name: stored[name] for name in names if name in stored}
