"""How much memory a container leaves, from made-up control groups."""

import pytest

from subtfr.base.limits import left_in_cgroups

V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, None),
        ({"proc/self/cgroup": "0::/\n", f"{V2}/memory.max": "max\n"}, None),
        (
            {  # A cluster's job, limited by the group above it
                "proc/self/cgroup": "0::/job/step\n",
                f"{V2}/job/step/memory.max": "max\n",
                f"{V2}/job/memory.max": "1000\n",
                f"{V2}/job/memory.current": "700\n",
                f"{V2}/job/memory.stat": "anon 200\nactive_file 100\ninactive_file 400\n",
            },
            800,
        ),
        (
            {  # Version 1 in a container, whose own group is the top of what it sees
                "proc/self/cgroup": "5:cpu,cpuacct:/x\n4:memory:/docker/a:b\n",
                f"{V1}/memory.limit_in_bytes": "500\n",
                f"{V1}/memory.usage_in_bytes": "300\n",
                f"{V1}/memory.stat": "total_active_file 0\ntotal_inactive_file 50\n",
            },
            250,
        ),
        (
            {
                "proc/self/cgroup": "4:memory:/a/b\n",
                f"{V1}/memory.limit_in_bytes": "9223372036854771712\n",
                f"{V1}/a/memory.limit_in_bytes": "900\n",
                f"{V1}/a/b/memory.limit_in_bytes": "400\n",
            },
            400,
        ),
    ],
)
def test_the_tightest_group_counts(tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert min(left_in_cgroups(tmp_path), default=None) == expected
