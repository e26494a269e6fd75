"""What the benchmarks share: the real data's place, and timing of whole processes."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

DATA = Path(os.environ.get("SUBTFR_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
REGIONAL, NATIONAL, WORLD, AREAS = (DATA / x for x in ("regional", "national", "world", "areas"))
SUBTFR = (sys.executable, "-m", "subtfr")
FIRST_CODE = 10_001  # of the made-up regions
# An installed package has its bytecode.
_AS_INSTALLED = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def measure(*command, repeats=1) -> Cost:
    """The run with the median time."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            process = subprocess.Popen(
                [str(part) for part in command], stdout=output, stderr=output, env=_AS_INSTALLED
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            if status:
                output.seek(0)
                raise RuntimeError(output.read().decode()[-2000:])
        costs.append(Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6))
    return sorted(costs)[repeats // 2]


def side_by_side(commands: dict[str, tuple], out: Path, rounds: int) -> dict[str, Cost]:
    """Medians of runs in turn, so that a slow minute hits all alike. `out` ends each command."""
    costs = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            shutil.rmtree(out, ignore_errors=True)
            os.sync()  # Or one run would wait for the last one's files.
            costs[name].append(measure(*command, out))
    return {name: sorted(own)[rounds // 2] for name, own in costs.items()}


def write_made_up_regions(path: Path, regions: int) -> Path:
    """Made-up annual TFR, 1990 to 2023, in bayesTFR's layout and under the code of the USA."""
    rng = np.random.default_rng(0)
    years = np.arange(1990, 2024)
    level = rng.normal(0, 0.13, (regions, 1)) + rng.normal(0, 0.01, (regions, len(years))).cumsum(1)
    tfr = np.linspace(2.05, 1.65, len(years)) * np.exp(level + rng.normal(0, 0.03, level.shape))
    lines = ["\t".join(["country_code", "reg_code", "name", *map(str, years)])]
    for code, values in enumerate(tfr, FIRST_CODE):
        lines.append(
            "\t".join(["840", str(code), f"Made-up {code}", *(f"{x:.3f}" for x in values)])
        )
    path.write_text("\n".join(lines) + "\n")
    return path


def write_weights(path: Path, regions: int) -> Path:
    rows = (f"{FIRST_CODE + i},{1000 + 10 * (i % 977)}\n" for i in range(regions))
    path.write_text("reg_code,women\n" + "".join(rows))
    return path


def print_table(title: str, header: list[str], rows: list[list]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
