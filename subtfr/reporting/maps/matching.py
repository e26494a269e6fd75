"""Finds each region's shapes, by whichever of their properties hold its name or its code."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from subtfr.base.countries import as_code, fold
from subtfr.base.errors import InputError
from subtfr.base.names import pair_names
from subtfr.base.notes import Notes, listing, quoted
from subtfr.observed.regions import Region
from subtfr.reporting.maps.geojson import Shape

Matches = dict[int, list[int]]  # the positions of its shapes, by a region's position
_ROW_NUMBERS = {"fid", "gid", "objectid", "objectid 1", "ogc fid", "index", "cartodb id"}
_AGREEMENT = 0.9


def match_shapes(
    regions: Sequence[Region], shapes: Sequence[Shape], source: str, notes: Notes
) -> Matches:
    """Codes come first, but only where the names bear them out: any numbering has a 1 and a 2."""
    fields = list(dict.fromkeys(field for shape in shapes for field in shape.properties))
    columns = {field: [shape.properties.get(field, "") for shape in shapes] for field in fields}
    named = {field: _by_name(regions, texts, shapes) for field, texts in columns.items()}
    name_field = max(named, key=lambda field: len(named[field]), default="")
    by_name = named.get(name_field, {})
    coded = {
        field: matches
        for field, texts in columns.items()
        if fold(field) not in _ROW_NUMBERS and _agree(matches := _by_code(regions, texts), by_name)
    }
    code_field = max(coded, key=lambda field: (len(coded[field]), "cod" in fold(field)), default="")
    matches = coded.get(code_field, {})
    if crossed := [r for r in matches.keys() & by_name.keys() if {*by_name[r]} - {*matches[r]}]:
        notes.warn(
            f"In {source}, {quoted(regions[r].name for r in crossed)} have the code of one shape "
            f"and the name of another. They are drawn by '{code_field}': correct the file."
        )
    elif matches and not matches.keys() & by_name.keys():
        rivals = [f for f, own in coded.items() if len(own) == len(matches) and own != matches]
        has_names = any(r.name not in (str(r.code), r.table_code) for r in regions)
        if (
            rivals
            or _is_count(columns[code_field])
            or (has_names and len(matches) < len(shapes) and not by_name)
        ):
            doubt = (
                f"but {quoted(rivals)} fits as well" if rivals else "which may be another numbering"
            )
            notes.warn(
                f"The shapes of {source} are matched by '{code_field}', {doubt}, and no name "
                "bears that out. Check the map, or give the table and the shapes the same names."
            )
    taken = {shape for own in matches.values() for shape in own}
    matches = {r: own for r, own in by_name.items() if taken.isdisjoint(own)} | matches
    if not matches:
        first = listing(f"{field} = {text}" for field, text in shapes[0].properties.items())
        raise InputError(
            f"No shape of {source} has the name or code of a region, such as '{regions[0].name}'. "
            f"The first has {first or 'no properties'}."
        )
    labels = columns[name_field if by_name else code_field]
    _warn_of_leftovers(regions, labels, matches, notes)
    return matches


def _by_name(regions: Sequence[Region], texts: list[str], shapes: Sequence[Shape]) -> Matches:
    """Shapes that differ in no text are parts of one region, such as its islands."""
    parts = defaultdict(list)
    for index, (text, shape) in enumerate(zip(texts, shapes, strict=True)):
        words = [x for x in shape.properties.values() if any(map(str.isalpha, x))]
        if any(map(str.isalpha, text)):
            parts[text, *words].append(index)
    groups = list(parts.values())
    names = [identity[0] for identity in parts]
    pairs = max(
        pair_names([region.name for region in regions], names),
        pair_names([region.bare_name for region in regions], names),
        key=len,
    )
    return {region: groups[group] for region, group in pairs.items()}


def _by_code(regions: Sequence[Region], texts: list[str]) -> Matches:
    """By the table's own codes, or by those that --locations gave in their place."""
    shapes = defaultdict(list)
    for index, text in enumerate(texts):
        shapes[_plain_code(text)].append(index)

    def matches(texts: list[str]) -> Matches:
        codes = list(map(_plain_code, texts))
        unique = {code for code, count in Counter(codes).items() if count == 1} - {""}
        return {row: shapes[c] for row, c in enumerate(codes) if c in unique and c in shapes}

    given = [str(region.code) for region in regions]
    own = [region.written_code or str(region.code) for region in regions]
    return max(matches(own), matches(given), key=len)


def _plain_code(text: str) -> int | str:
    """1 for "01", and "fr10" for "FR10: Île de France"."""
    return fold(text.partition(":")[0]) if (number := as_code(text)) is None else number


def _agree(by_code: Matches, by_name: Matches) -> bool:
    shared = by_code.keys() & by_name.keys()
    agreed = sum(set(by_name[region]) <= set(by_code[region]) for region in shared)
    return agreed >= _AGREEMENT * len(shared) and (bool(shared) or len(by_code) > len(by_name))


def _is_count(texts: list[str]) -> bool:
    numbers = list(map(as_code, texts))
    return numbers in (list(range(len(texts))), list(range(1, len(texts) + 1)))


def _warn_of_leftovers(
    regions: Sequence[Region], labels: list[str], matches: Matches, notes: Notes
) -> None:
    taken = {shape for own in matches.values() for shape in own}
    ours = [region.name for index, region in enumerate(regions) if index not in matches]
    theirs = [label or "unnamed" for index, label in enumerate(labels) if index not in taken]
    sides = [
        f"{what}: {quoted(dict.fromkeys(names), 30)}."
        for names, what in ((ours, "Regions without a shape"), (theirs, "Shapes without a region"))
        if names
    ]
    if sides:
        notes.warn(
            f"The map does not match the result in full. {' '.join(sides)}"
            + " Give each shape its region's code or name." * bool(ours)
        )
