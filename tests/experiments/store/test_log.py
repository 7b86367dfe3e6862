import contextlib
import json
import shutil
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments import load
from experiments.store.contents import Store
from experiments.store.log import Writer
from experiments.store.provenance import provenance
from experiments.store.records import pack_selection, unpack_selection
from fkss import InputError
from tests.helpers import FIXTURES

PLACE = {"gen": "g", "algo": "a", "task": "t", "seed": 0, "repeat": 0}


def write(out, *records):
    with contextlib.closing(Writer(out, provenance({}, {}))) as writer:
        for key, status, finished in records:
            writer.write({"kind": "run", "key": key, "status": status, "finished": finished} | PLACE)


def test_the_first_finished_record_counts_or_else_the_latest_failure(tmp_path):
    write(tmp_path, ("a", "crash", 1), ("a", "optimal", 3), ("b", "crash", 1))
    write(tmp_path, ("a", "feasible", 2), ("a", "timeout", 4), ("b", "timeout", 2))
    assert {key: run["status"] for key, run in Store(tmp_path).runs.items()} == {
        "a": "feasible",
        "b": "timeout",
    }


def test_a_log_cut_at_any_byte_gives_exactly_its_whole_records(tmp_path):
    write(tmp_path, ("a", "optimal", 1), ("b", "optimal", 2))
    (log,) = tmp_path.glob("store/*.log")
    content = log.read_bytes()
    for length in range(len(content) + 1):
        log.write_bytes(content[:length])
        assert len(Store(tmp_path).finished()) == max(content[:length].count(b"\n") - 1, 0)


def test_a_damaged_line_is_reported_and_spares_the_others(tmp_path):
    write(tmp_path, ("a", "optimal", 1), ("b", "optimal", 2))
    (log,) = tmp_path.glob("store/*.log")
    log.write_bytes(log.read_bytes().replace(b'"key":"a"', b'"key":"c"'))
    with pytest.warns(UserWarning, match="1 damaged"):
        assert Store(tmp_path).finished() == {"b"}


def test_a_record_without_its_fields_counts_as_damaged(tmp_path):
    write(tmp_path, ("a", "optimal", 1))
    with contextlib.closing(Writer(tmp_path, provenance({}, {}))) as writer:
        writer.write({"kind": "run", "key": "b", "status": "optimal"})
        writer.write({"kind": "unheard of", "key": "c"})
    with pytest.warns(UserWarning, match="2 damaged"):
        assert Store(tmp_path).finished() == {"a"}


def test_a_newer_store_is_refused(tmp_path):
    write(tmp_path)
    (tmp_path / "store" / "format.json").write_text(json.dumps({"format": "fkss-store", "version": 2}))
    with pytest.raises(InputError, match="up to version 1, got 2"):
        load(tmp_path)


@pytest.mark.parametrize(
    "content", [b"", b"\n", b"\0" * 40, b'{"format": "fkss-st', b"[]", b"{}", b"\xff"], ids=range(7)
)
def test_a_damaged_format_file_is_named_with_a_remedy_that_works(tmp_path, content):
    write(tmp_path, ("a", "optimal", 1))
    marker = tmp_path / "store" / "format.json"
    marker.write_bytes(content)
    with pytest.raises(InputError, match=r"format\.json is (empty|damaged)") as refusal:
        Store(tmp_path, must_exist=False)
    marker.write_text(str(refusal.value).rpartition("put this in it: ")[2])
    assert Store(tmp_path).finished() == {"a"}


def test_a_log_that_cannot_reach_the_disk_is_named(tmp_path, monkeypatch):
    writer = Writer(tmp_path, provenance({}, {}))
    monkeypatch.setattr("os.fsync", mock.Mock(side_effect=OSError(28, "No space left on device")))
    with pytest.raises(OSError, match=r"cannot write to .*\.log: No space left on device"):
        writer.close()


@given(st.sets(st.integers(0, 300)))
def test_a_selection_round_trips(selected):
    assert set(unpack_selection(pack_selection(np.array(sorted(selected), dtype=int)))) == selected


def test_a_store_of_version_1_opens_whole():
    runs = load(FIXTURES / "store-1", selections=True).set_index("algo")
    assert dict(runs["status"]) == {"auto": "optimal", "laminar": "not_applicable", "lll": "feasible"}
    assert (runs["value"]["lll"], runs["optimum"]["lll"], len(runs["selected"]["lll"])) == (3, 2, 12)


def test_check_notices_a_wrong_stored_value(lab):
    shutil.copytree(FIXTURES / "store-1", lab.out)
    record = next(run for run in Store(lab.out).runs.values() if run["status"] == "feasible")
    with contextlib.closing(Writer(lab.out, provenance({}, {}))) as writer:
        writer.write(record | {"key": "forged", "value": 1.0})
    assert "run forged: value is stored as 1.0, but is 3.0" in lab.command("check", expect=1).stdout
