"""What Windows does to a writer, as far as it can be played here."""

import os
from contextlib import nullcontext
from pathlib import Path

import pytest

from subtfr.base import atomic


def replace_with(target, text):
    with atomic.replacing(target, lambda _: True, lambda _: None) as new:
        (new / "file").write_text(text)


@pytest.mark.parametrize(("refusals", "expected"), [(2, "new"), (3, "old")])
def test_a_rename_that_is_held_up_is_tried_again(tmp_path, monkeypatch, refusals, expected):
    replace_with(tmp_path / "out", "old")
    left, rename = [PermissionError] * refusals, Path.replace

    def held_up(source, target):
        if left and source.name == "new":
            raise left.pop()
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", held_up)
    monkeypatch.setattr(atomic, "_exchange", lambda *_: False)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0))
    with pytest.raises(PermissionError) if expected == "old" else nullcontext():
        replace_with(tmp_path / "out", "new")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert (tmp_path / "out" / "file").read_text() == expected


@pytest.mark.skipif(os.name != "posix", reason="looks at POSIX modes")
def test_a_result_is_not_built_in_a_private_folder(tmp_path):
    """Windows would hand that folder's rights down to the result."""
    (tmp_path / "usual").mkdir()
    with atomic.replacing(tmp_path / "out", lambda _: True, lambda _: None) as new:
        assert new.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode
