"""Windows' rules for tests on other systems. On Windows itself the fixture imitates nothing."""

import io
import os
import sys
import tempfile
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests import jobs
from tests.windows.rules import VARIABLE, Rules


@dataclass(frozen=True)
class Windows:
    rules: Rules | None

    @contextmanager
    def excel(self, file):
        """Holds the file as Excel does: others may read it, and no more."""
        if self.rules:
            self.rules.in_excel.add(path := self.rules.find(file))
            try:
                yield
            finally:
                self.rules.in_excel.remove(path)
            return
        import _winapi

        share_read = 1
        handle = _winapi.CreateFile(
            str(file), _winapi.GENERIC_READ, share_read, 0, _winapi.OPEN_EXISTING, 0, 0
        )
        try:
            yield
        finally:
            _winapi.CloseHandle(handle)


def _redirected(main, rules):
    """`main` with a virus scanner at work, and with its output sent to files in Windows-1252."""

    def call(arguments):
        out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
        with rules.scanning(), redirect_stdout(out), redirect_stderr(err):
            status = main(arguments)
        for stream, target in ((out, sys.stdout), (err, sys.stderr)):
            stream.flush()
            target.write(stream.buffer.getvalue().decode(stream.encoding))
        return status

    return call


@contextmanager
def imposed(root):
    """The rules hold below `root`, in this process and in those that it starts."""
    if os.name == "nt":
        yield Windows(None)
        return
    rules, startup = Rules(root), str(Path(__file__).with_name("startup"))
    (root / "Temp").mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        for owner, name, value in rules.patches():
            patch.setattr(owner, name, value)
        patch.setattr(jobs, "main", _redirected(jobs.main, rules))
        patch.setattr(tempfile, "tempdir", str(root / "Temp"))
        patch.setenv(VARIABLE, str(root))
        patch.setenv("PYTHONPATH", startup, prepend=os.pathsep)
        patch.setenv("PYTHONIOENCODING", "cp1252")
        yield Windows(rules)
