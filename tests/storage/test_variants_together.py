"""The variants of a run replace the old ones all together, or not at all."""

import os
import shutil
import threading

import pytest

import subtfr
from subtfr.base import atomic
from subtfr.storage import output

from ..support import contents, refused

VARIANTS = ("low", "medium", "high")
RENAMES = 9  # the journal's, and two for each variant and for their list
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and locks")


@pytest.fixture(scope="module")
def runs():
    table, national = subtfr.example_path("office.csv"), subtfr.example_path("variants.csv")
    small = {"variant": VARIANTS, "trajectories": 20, "end_year": 2025}
    return {seed: subtfr.project(table, national, seed=seed, **small) for seed in (1, 2, 3)}


@pytest.fixture
def out(runs, tmp_path):
    runs[1].write(tmp_path / "out")
    (tmp_path / "out" / "low" / "subnat" / "notes.txt").write_text("mine")
    return tmp_path / "out"


def seeds_in(out):
    return {subtfr.read_projection(out / name)[9001].record["seed"] for name in VARIANTS}


def at_rename(monkeypatch, number, action):
    """Do something just before this rename of the swap."""
    rename, calls = atomic.rename, []

    def counted(source, target):
        calls.append(source)
        if len(calls) == number:
            action()
        rename(source, target)

    monkeypatch.setattr(atomic, "rename", counted)
    return calls


def test_all_are_replaced_and_a_users_file_stays(runs, out, monkeypatch):
    calls = at_rename(monkeypatch, 0, None)
    runs[2].write(out, overwrite=True)
    assert len(calls) == RENAMES
    assert seeds_in(out) == {2}
    assert (out / "low" / "subnat" / "notes.txt").read_text() == "mine"
    assert not list(out.rglob(".subtfr*"))


@pytest.mark.parametrize("number", range(1, RENAMES + 1))
@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
def test_an_interrupt_or_an_error_between_two_swaps_changes_nothing(
    runs, out, monkeypatch, number, fault
):
    def fail():
        raise fault

    before = contents(out)
    at_rename(monkeypatch, number, fail)
    with pytest.raises(fault) if fault is KeyboardInterrupt else refused("is unchanged"):
        runs[2].write(out, overwrite=True)
    assert contents(out) == before


def test_a_first_run_that_is_stopped_leaves_no_variant(runs, tmp_path, monkeypatch):
    def fail():
        raise KeyboardInterrupt

    at_rename(monkeypatch, 4, fail)
    with pytest.raises(KeyboardInterrupt):
        runs[1].write(tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("number", [3, 4, 7, RENAMES])
@pytest.mark.parametrize("opened", [".", "high"])
def test_a_kill_between_two_swaps_is_undone_by_the_next_read(
    runs, out, monkeypatch, number, opened
):
    before = contents(out)
    child = os.fork()
    if child == 0:
        try:
            at_rename(monkeypatch, number, lambda: os._exit(9))
            runs[2].write(out, overwrite=True)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
    moved = shutil.move(out, out.with_name("moved"))
    subtfr.read_projection(moved / opened)
    visible = {path: x for path, x in contents(moved).items() if ".subtfr" not in str(path)}
    assert visible == before
    runs[3].write(moved, overwrite=True)
    assert seeds_in(moved) == {3}
    assert not list(moved.rglob(".subtfr*"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_refusal_of_one_variant_keeps_all(runs, out, monkeypatch, variant):
    """Another country arrives in one variant's folder during the work."""
    keep, before = output.OutputFolder.keep, contents(out)

    def keep_and_intrude(*arguments):
        (out / variant / "subnat" / "c1").mkdir(exist_ok=True)
        keep(*arguments)

    monkeypatch.setattr(output.OutputFolder, "keep", keep_and_intrude)
    with refused("of a country that this run does not have"):
        runs[2].write(out, overwrite=True)
    assert contents(out) == before


@posix_only
def test_a_second_run_waits_for_all_the_swaps_of_the_first(runs, out, monkeypatch):
    second = threading.Thread(target=lambda: runs[3].write(out, overwrite=True))

    def start_the_second():
        second.start()
        second.join(1)
        assert second.is_alive()

    at_rename(monkeypatch, 4, start_the_second)
    runs[2].write(out, overwrite=True)
    second.join()
    assert seeds_in(out) == {3}


def test_a_users_file_in_the_place_of_the_list_is_refused_before_any_swap(runs, out):
    (out / "subtfr-variants.json").write_text("my notes")
    before = contents(out)
    with refused("corrupt"):
        runs[2].write(out, overwrite=True)
    assert contents(out) == before


def test_a_killed_writers_folder_goes_back_to_its_own_name(tmp_path):
    work = tmp_path / ".subtfr-writing-x"
    (work / "old").mkdir(parents=True)
    (work / "about.json").write_text('{"target": "first", "journal": "journal.json"}')
    atomic.recover(tmp_path / "second")
    assert [path.name for path in tmp_path.iterdir()] == ["first"]
