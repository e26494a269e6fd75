"""The main job on the made-up example."""

import shutil
from pathlib import Path

from matplotlib.figure import Figure

from subtfr.api.projecting import project
from subtfr.api.readers import read_national
from subtfr.base.errors import InputError
from subtfr.example import FILES, example_path

_COUNTRY = "Avalonia"


def run_demo(out: Path) -> str:
    """Writes a result, a picture and a report, and returns what to tell the user."""
    out = out.expanduser()
    picture, report = out / "projection.png", out / "report.html"
    is_earlier_demo = (out / "subnat" / "c9001" / "subtfr.json").exists()
    taken = [path.name for path in (picture, report, *map(out.joinpath, FILES)) if path.exists()]
    if taken and not is_earlier_demo:
        raise InputError(f"{out} already has {', '.join(taken)}. Give another --out.")
    national = read_national(example_path("national"), engine="rdata")
    result = project(example_path("regions.tsv"), national, countries=_COUNTRY, seed=1)
    result.write(out, overwrite=is_earlier_demo, engine="rdata")
    _copy_inputs(out)
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    result[_COUNTRY].plot("Capital District", ax=left)
    result[_COUNTRY].plot_trajectory(1, ax=right).set_ylabel("")
    figure.supxlabel("Made-up data", x=0.99, ha="right", fontsize="small", color="0.4")
    figure.savefig(picture, dpi=110)
    result.report(report)
    return (
        f"Made-up data: no real place is described.\n\n{result[_COUNTRY]!r}\n\n"
        f"Inputs to try other commands on: {out}\n"
        f"For bayesTFR and bayesPop: {out / 'subnat'}\nPicture: {picture}\nReport: {report}"
    )


def _copy_inputs(out: Path) -> None:
    for source in (Path(example_path(name)) for name in FILES if not (out / name).exists()):
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, out / source.name)
