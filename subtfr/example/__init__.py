"""A small made-up world to try things on. No name or number in it describes a real place."""

from pathlib import Path

from subtfr.base.errors import InputError

FILES = ("regions.tsv", "regions-annual.tsv", "women.tsv", "national", "national-to-2005")


def example_path(name: str) -> str:
    """The path of a made-up input.

    Args:
        name: "regions.tsv" (five-year TFR), "regions-annual.tsv", "women.tsv" (weights),
            "national" (a bayesTFR run, 2020 to 2100) or "national-to-2005" (one for validation).
    """
    if name not in FILES:
        raise InputError(f"The example has no '{name}'. It has {', '.join(FILES)}.")
    return str(Path(__file__).with_name(name))
