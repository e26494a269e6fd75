"""The main job on the made-up example, from a table alone and under a bayesTFR run."""

import os
import shutil
import struct
from pathlib import Path

from matplotlib.figure import Figure

from subtfr.api.projecting import project
from subtfr.api.projection import Projection
from subtfr.api.readers import read_national
from subtfr.base.errors import InputError
from subtfr.base.guard import OutputFile, check_outputs, new_file
from subtfr.base.notes import flags
from subtfr.base.paths import as_path
from subtfr.example import FILES, example_path
from subtfr.reporting.own_files import is_our_report, report_file
from subtfr.reporting.plots.pages import MAKER
from subtfr.storage import stored_record

_COUNTRY = "Avalonia"
_COUNTRY_FOLDER = "subnat/c9001"
_REGION = "Capital District"
_INPUTS = (*FILES, "job.toml", "variants.toml")
_PICTURE = "projection.png"
_REPORT = "report.html"
_WORKBOOK = "regions.xlsx"
_ALONE = "table-alone"  # the folder of the projection that needs no bayesTFR run
# Earlier releases left no mark in the picture. It was matplotlib's, with one of these sizes.
_EARLIER_SIZES = (struct.pack(">II", 1300, 390), struct.pack(">II", 1210, 429))


def run_demo(out: Path) -> str:
    """Write the results, a picture, a report and a workbook, and return what to tell the user."""
    out = as_path(out)
    is_earlier_demo = _is_result_of_the_demo(out) and (out / "regions.tsv").exists()
    if (out / _ALONE / "subnat").exists() and not _is_result_of_the_demo(out / _ALONE):
        is_earlier_demo = False
    if not is_earlier_demo:
        _refuse_taken_names(out)
    picture = OutputFile(out / _PICTURE, "picture", _is_our_picture)
    reports = [report_file(out / name) for name in (_REPORT, _WORKBOOK)]
    check_outputs([picture, *reports], folders=[out / _ALONE])

    table = example_path("births.csv")
    women = example_path("future-women.csv")
    alone = project(table, women=women, end_year=2060, seed=1)[_COUNTRY]
    national = read_national(example_path("national"))
    under_run = project(example_path("regions.tsv"), national, countries=_COUNTRY, seed=1)[_COUNTRY]

    under_run.write(out, overwrite=is_earlier_demo)
    alone.write(out / _ALONE, overwrite=is_earlier_demo)
    _copy_inputs(out)
    with new_file(picture) as file:
        _picture(alone).savefig(file, format="png", dpi=100, metadata={"Software": MAKER})
    alone.report(out / _REPORT, map=example_path("borders.geojson"))
    alone.report(out / _WORKBOOK)
    return (
        "Made-up data: no real place is described.\n\n"
        f"From the table births.csv alone, written to {out / _ALONE / 'subnat'}:\n{alone!r}\n\n"
        f"From regions.tsv under a bayesTFR run, written to {out / 'subnat'}:\n{under_run!r}\n\n"
        f"Inputs to try other commands on: {out}\n"
        f"A job file to try: subtfr run {out / 'job.toml'}\nPicture: {out / _PICTURE}\n"
        f"Workbook: {out / _WORKBOOK}\nReport: {out / _REPORT}"
    )


def _refuse_taken_names(out: Path) -> None:
    """Refuse a folder that already has something which the demo would write."""
    names = (_PICTURE, _REPORT, _WORKBOOK, _ALONE, *_INPUTS)
    taken = [name for name in names if (out / name).exists()]
    if taken:
        raise InputError(f"{out} already has {', '.join(taken)}. Give another {flags.out}.")
    if (out / _COUNTRY_FOLDER).exists():
        raise InputError(f"{out} already has a result. Give another {flags.out}.")


def _is_result_of_the_demo(folder: Path) -> bool:
    record = stored_record(folder / _COUNTRY_FOLDER)
    return record.get("country") == _COUNTRY and record.get("seed") == 1


def _is_our_picture(path: Path) -> bool:
    """Say whether this release or an earlier one drew the PNG file."""
    with path.open("rb") as file:
        start = file.read(100)
    width_and_height = start[16:24]
    is_unmarked = width_and_height in _EARLIER_SIZES and b"Software\0Matplotlib" in start
    return is_unmarked or is_our_report(path)


def _picture(alone: Projection) -> Figure:
    """Draw one region's TFR, its rates by age, and a map of all regions."""
    figure = Figure(figsize=(13, 3.9), layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=(5, 5, 3.4))
    alone.plot(_REGION, ax=left).set_title(f"{_REGION}: TFR")
    alone.plot_ages(_REGION, ax=middle).set_title("Its rates by age")
    alone.plot_map(example_path("borders.geojson"), ax=right)
    figure.supxlabel("Made-up data", x=0.99, ha="right", fontsize="small", color="0.4")
    return figure


def _copy_inputs(out: Path) -> None:
    """Copy the example's inputs. One that is there stays, since the user may have edited it."""
    for name in _INPUTS:
        source = Path(__file__).with_name(name)
        if os.path.lexists(out / name):
            continue
        if source.is_dir():
            shutil.copytree(source, out / name)
        else:
            shutil.copyfile(source, out / name)
