import os

import psutil
import pytest

from fkss import machine

VERSION_2 = "0::/jobs/mine\n", "30 1 0:26 / {root} rw shared:4 - cgroup2 cgroup2 rw\n"
VERSION_1 = (
    "4:memory:/box/mine\n3:cpu,cpuacct:/box/mine\n0::/\n",
    "31 1 0:27 /box {root}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 1 0:28 /box {root}/mem rw - cgroup cgroup rw,memory\n",
)
ALL_MB = psutil.virtual_memory().total / 2**20


@pytest.mark.parametrize(
    ("layout", "files", "expected"),
    [
        (VERSION_2, {"jobs/mine/cpu.max": "250000 100000", "jobs/mine/memory.max": str(2**29)}, (3, 512)),
        (VERSION_2, {"jobs/mine/cpu.max": "max 100000", "jobs/mine/memory.max": "max"}, (64, ALL_MB)),
        (VERSION_2, {"jobs/cpu.max": "1000 100000", "jobs/mine/memory.max": "max", "memory.max": str(2**28)}, (1, 256)),
        (
            VERSION_1,
            {
                "cpu/mine/cpu.cfs_quota_us": "200000",
                "cpu/mine/cpu.cfs_period_us": "50000",
                "mem/mine/memory.limit_in_bytes": str(2**29),
            },
            (4, 512),
        ),
        (
            VERSION_1,
            {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1000", "mem/memory.limit_in_bytes": str(2**63)},
            (64, ALL_MB),
        ),
        (("", ""), {}, (64, ALL_MB)),
    ],
    ids=["own limits", "none", "an ancestor's", "version 1 in a container", "version 1 without", "no cgroups"],
)
def test_the_defaults_keep_to_the_cgroups_limits(layout, files, expected, tmp_path, monkeypatch):
    for name, text in (files | {"cgroup": layout[0], "mountinfo": layout[1].format(root=tmp_path)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (machine.usable_cores(), machine.usable_memory_mb()) == expected
