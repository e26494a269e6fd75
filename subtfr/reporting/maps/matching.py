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
    fields = dict.fromkeys(field for shape in shapes for field in shape.properties)
    columns = {field: [shape.properties.get(field, "") for shape in shapes] for field in fields}

    # Try each property as the name, and keep the one that matches the most regions.
    named = {field: _by_name(regions, texts, shapes) for field, texts in columns.items()}
    name_field = max(named, key=lambda field: len(named[field]), default="")
    by_name = named.get(name_field, {})

    # Do the same for the code, among the properties that agree with the names.
    coded = {}
    for field, texts in columns.items():
        trial = _by_code(regions, texts)
        if fold(field) not in _ROW_NUMBERS and _agree(trial, by_name):
            coded[field] = trial
    code_field = max(coded, key=lambda field: (len(coded[field]), "cod" in fold(field)), default="")
    by_code = coded.get(code_field, {})

    matched_by_both = by_code.keys() & by_name.keys()
    crossed = [row for row in matched_by_both if set(by_name[row]) - set(by_code[row])]
    if crossed:
        notes.warn(
            f"In {source}, {quoted(regions[row].name for row in crossed)} have the code of one "
            f"shape and the name of another. They are drawn by '{code_field}': correct the file."
        )
    elif by_code and not matched_by_both:
        doubt = _doubt_about_codes(regions, columns[code_field], by_code, coded, by_name)
        if doubt:
            notes.warn(
                f"The shapes of {source} are matched by '{code_field}', {doubt}, and no name "
                "bears that out. Check the map, or give the table and the shapes the same names."
            )

    taken = shapes_in(by_code)
    matches = {row: found for row, found in by_name.items() if taken.isdisjoint(found)} | by_code
    if not matches:
        first = listing(f"{field} = {text}" for field, text in shapes[0].properties.items())
        raise InputError(
            f"No shape of {source} has the name or code of a region, such as '{regions[0].name}'. "
            f"The first has {first or 'no properties'}."
        )
    labels = columns[name_field if by_name else code_field]
    _warn_of_leftovers(regions, labels, matches, notes)
    return matches


def shapes_in(matches: Matches) -> set[int]:
    """Return the positions of all shapes that belong to a region."""
    return {shape for shapes in matches.values() for shape in shapes}


def _doubt_about_codes(
    regions: Sequence[Region],
    codes: list[str],
    by_code: Matches,
    coded: dict[str, Matches],
    by_name: Matches,
) -> str:
    """Return why a match by `codes` alone may be wrong, or "" if there is no reason to think so."""
    rivals = [
        field for field, other in coded.items() if len(other) == len(by_code) and other != by_code
    ]
    if rivals:
        return f"but {quoted(rivals)} fits as well"
    has_names = any(region.name not in (str(region.code), region.table_code) for region in regions)
    shapes_are_left_over = len(by_code) < len(codes)
    if _is_count(codes) or (has_names and shapes_are_left_over and not by_name):
        return "which may be another numbering"
    return ""


def _by_name(regions: Sequence[Region], texts: list[str], shapes: Sequence[Shape]) -> Matches:
    """Shapes that differ in no text are parts of one region, such as its islands."""
    parts = defaultdict(list)
    for index, (text, shape) in enumerate(zip(texts, shapes, strict=True)):
        if _has_letters(text):
            all_texts = filter(_has_letters, shape.properties.values())
            parts[text, *all_texts].append(index)
    groups = list(parts.values())
    names = [identity[0] for identity in parts]
    by_full_name = pair_names([region.name for region in regions], names)
    by_bare_name = pair_names([region.bare_name for region in regions], names)
    pairs = max(by_full_name, by_bare_name, key=len)
    return {region: groups[group] for region, group in pairs.items()}


def _has_letters(text: str) -> bool:
    return any(letter.isalpha() for letter in text)


def _by_code(regions: Sequence[Region], texts: list[str]) -> Matches:
    """Match by the table's own codes, or by those that --locations gave in their place."""
    shapes_by_code = defaultdict(list)
    for index, text in enumerate(texts):
        shapes_by_code[_plain_code(text)].append(index)

    def matches(region_codes: list[str]) -> Matches:
        codes = [_plain_code(code) for code in region_codes]
        unique = {code for code, count in Counter(codes).items() if count == 1} - {""}
        usable = unique & shapes_by_code.keys()
        return {row: shapes_by_code[code] for row, code in enumerate(codes) if code in usable}

    given_codes = [str(region.code) for region in regions]
    table_codes = [region.written_code or str(region.code) for region in regions]
    return max(matches(table_codes), matches(given_codes), key=len)


def _plain_code(text: str) -> int | str:
    """1 for "01", and "fr10" for "FR10: Île de France"."""
    number = as_code(text)
    return fold(text.partition(":")[0]) if number is None else number


def _agree(by_code: Matches, by_name: Matches) -> bool:
    shared = by_code.keys() & by_name.keys()
    agreed = sum(set(by_name[region]) <= set(by_code[region]) for region in shared)
    return agreed >= _AGREEMENT * len(shared) and (bool(shared) or len(by_code) > len(by_name))


def _is_count(texts: list[str]) -> bool:
    """Whether the texts only number the shapes, from 0 or from 1."""
    numbers = list(map(as_code, texts))
    return numbers in (list(range(len(texts))), list(range(1, len(texts) + 1)))


def _warn_of_leftovers(
    regions: Sequence[Region], labels: list[str], matches: Matches, notes: Notes
) -> None:
    taken = shapes_in(matches)
    lone_regions = [region.name for row, region in enumerate(regions) if row not in matches]
    lone_shapes = [label or "unnamed" for index, label in enumerate(labels) if index not in taken]
    if not lone_regions and not lone_shapes:
        return
    sentences = ["The map does not match the result in full."]
    if lone_regions:
        sentences.append(f"Regions without a shape: {quoted(dict.fromkeys(lone_regions), 30)}.")
    if lone_shapes:
        sentences.append(f"Shapes without a region: {quoted(dict.fromkeys(lone_shapes), 30)}.")
    if lone_regions:
        sentences.append("Give each shape its region's code or name.")
    notes.warn(" ".join(sentences))
