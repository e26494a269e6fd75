"""The least that any program must do: draw the normals, sort them, and write the bytes.

python -m benchmarks.floor REGIONS PERIODS TRAJECTORIES [--no-files] FOLDER
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

regions, periods, trajectories = map(int, sys.argv[1:4])
folder = Path(sys.argv[-1])
folder.mkdir(exist_ok=True)


def one_region(region):
    values = np.random.Generator(np.random.SFC64(region)).standard_normal((periods, trajectories))
    if "--no-files" not in sys.argv:
        (folder / str(region)).write_bytes(values.data)
    values.sort(axis=1)


with ThreadPoolExecutor(2) as pool:
    list(pool.map(one_region, range(regions)))
