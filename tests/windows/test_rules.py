"""The rules themselves. On Windows these tests check the imitation's assumptions against the real system."""

import os
import subprocess
import sys

import pytest

from tests.jobs import write


def test_an_open_file_cannot_be_deleted_renamed_or_replaced(windows, tmp_path):
    held, other = write(tmp_path / "folder/held", "a"), write(tmp_path / "other", "b")
    changes = (
        held.unlink,
        lambda: held.rename(held),
        lambda: other.replace(held),
        lambda: held.parent.rename(tmp_path / "moved"),
    )
    with held.open():
        held.open("r+b").close()
        for change in changes:
            with pytest.raises(PermissionError):
                change()
    held.rename(held)
    other.replace(held)
    assert held.read_text() == "b"


def test_a_read_only_file_cannot_be_written_deleted_or_replaced(windows, tmp_path):
    file, other = write(tmp_path / "file", "a"), write(tmp_path / "other", "b")
    file.chmod(0o444)
    for change in (file.unlink, lambda: file.open("r+b"), lambda: other.replace(file)):
        with pytest.raises(PermissionError):
            change()
    file.chmod(0o666)


def test_excel_lets_others_read_only(windows, tmp_path):
    with windows.excel(file := write(tmp_path / "file", "a")):
        assert file.read_text() == "a"
        with pytest.raises(PermissionError):
            file.open("r+b")


def test_names_ignore_case_and_keep_it(windows, tmp_path):
    write(tmp_path / "Folder/Oberau.csv", "a")
    write(tmp_path / "FOLDER/oberau.CSV", "b")
    assert [(file.name, file.read_text()) for file in (tmp_path / "folder").iterdir()] == [
        ("Oberau.csv", "b")
    ]
    with pytest.raises(FileExistsError):
        write(tmp_path / "folder/other", "c").rename(tmp_path / "folder/OBERAU.csv")


def test_a_path_ends_at_259_characters(windows, tmp_path):
    if not windows.rules:
        pytest.skip("long paths may be switched on")
    write(tmp_path / ("x" * (258 - len(str(tmp_path)))), "a")
    with pytest.raises(FileNotFoundError):
        write(tmp_path / ("x" * (259 - len(str(tmp_path)))), "a")


def test_a_new_process_follows_the_rules(windows, tmp_path):
    if not windows.rules:
        pytest.skip("the code page and the virus scanner are the machine's")
    code = (
        "import os, sys; print(sys.stdout.encoding, repr(os.linesep)); open('a', 'w').close(); os.remove('A')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (
        done.stdout == f"cp1252 {os.linesep!r}\n"
        and os.linesep == "\r\n"
        and "PermissionError" in done.stderr
    )
