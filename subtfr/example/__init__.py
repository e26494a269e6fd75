"""A small made-up world to try things on. No name or number in it describes a real place."""

from pathlib import Path

from subtfr.base.errors import InputError

FILES = (
    "office.csv", "regions.tsv", "regions-annual.tsv", "women.tsv", "official.csv", "variants.csv",
    "borders.geojson", "national", "national-to-2005", "births.csv", "future-women.csv",
    "population.csv", "assumed.csv", "areas.csv", "surveys.csv",
)  # fmt: skip


def example_path(name: str) -> str:
    """Find one of the made-up inputs that come with the package.

    Args:
        name: "office.csv" (one country's annual TFR, with a national row), "regions.tsv" (three
            countries, five-year), "regions-annual.tsv", "women.tsv" (weights), "official.csv" (a
            published national median and bounds), "variants.csv", "borders.geojson", "national"
            (a bayesTFR run, 2020 to 2100), "national-to-2005" (one for validation),
            "births.csv" (births and women by age), "population.csv", "future-women.csv",
            "assumed.csv" (an assumed TFR), "areas.csv" (groups of regions) or "surveys.csv".

    Returns:
        Its path.

    Example:
        >>> subtfr.example_path("office.csv").endswith("office.csv")
        True
    """
    if name not in FILES:
        raise InputError(f"The example has no '{name}'. It has {', '.join(FILES)}.")
    return str(Path(__file__).with_name(name))
