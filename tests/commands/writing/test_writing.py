"""The writer that stages a gauge's files, at once or on its thread."""

import errno

import pytest

from profound.archive import publishing
from profound.archive.publishing import Staging
from profound.archive.writing import open_writer

FILES = [(kind, size) for kind in ("statistics", "store") for size in (0, 10, 3_000_000)]


@pytest.mark.parametrize("durable", [False, True])
def test_files_of_any_size_are_whole_once_the_writer_closes(tmp_path, durable):
    contents = {f"{kind}-{size}": (kind, bytes([size % 251]) * size) for kind, size in FILES}
    with open_writer(Staging({"statistics": tmp_path, "store": tmp_path}, durable)) as writer:
        for name, (kind, data) in contents.items():
            writer.write(kind, name, data)
    found = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert found == {name: data for name, (_, data) in contents.items()}


@pytest.mark.parametrize(("kind", "size"), FILES)
def test_a_write_that_fails_is_never_passed_over(tmp_path, monkeypatch, kind, size):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(publishing, "write_file", full)
    with pytest.raises(OSError, match="No space"), open_writer(Staging({kind: tmp_path}, False)) as writer:
        writer.write(kind, "a", bytes(size))
