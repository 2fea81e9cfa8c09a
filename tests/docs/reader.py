"""A reader who types the German manual's code blocks into a command prompt, on any system."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from profound.cli import main
from tests.jobs import Ran

PROGRAM = r"C:\ProFoUnD\Scripts\profound.exe"
NOT_TYPED = (  # They set up the prompt or the machine.
    r"set PATH=C:\ProFoUnD\Scripts;%PATH%",
    r"schtasks /Create /SC DAILY /ST 03:00 /TN ProFoUnD /TR \\server\hvz\iller\nightly.bat",
)


def steps_of(text):
    """Each line of the `bat` blocks, with the lines of the `text` block that follows it."""
    blocks = re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", text)
    assert text.count("```") == 2 * len(blocks) and not re.search(r"(?m)^(    |\t|~~~)", text)
    steps = []
    for kind, body in blocks:
        if kind == "bat":
            steps += [(line, []) for line in body.splitlines()]
        else:
            assert kind == "text" and steps[-1][0].startswith("notepad "), body
            steps[-1][1].extend(body.splitlines())
    return steps


def edited(lines, typed):
    """A typed line replaces the one with its keyword or time, or else follows the line typed before it."""
    lines, place = list(lines), -1
    for line in typed:
        key = re.match(r".*?(: |;)", line)[0]
        found = [index for index, old in enumerate(lines) if old.startswith(key)]
        assert len(found) == 1 or (not found and (place >= 0 or not lines)), line
        place = found[0] if found else place + 1
        lines[place : place + len(found)] = [line]
    return lines


class Reader:
    """`drive` stands for C:, and `folder` is the prompt's current folder."""

    def __init__(self, text, drive, folder):
        self.steps, self.drive, self.folder, self.expected = steps_of(text), drive, folder, 0

    def through(self, last):
        """Types all lines up to the next that is `last`, and returns what that one gave."""
        assert last in [line for line, _ in self.steps], f"the manual does not go on to: {last}"
        while True:
            line, typed = self.steps.pop(0)
            ran = self._type(line, typed)
            if line == last:
                return ran

    def path(self, word):
        path = Path(os.path.normpath(self.folder / word.replace("C:", str(self.drive)).replace("\\", "/")))
        assert path.is_relative_to(self.drive), word
        return path

    def _type(self, line, typed):
        match [word.strip('"') for word in shlex.split(line, posix=False)]:
            case ["rem", "Rückgabewert", status, *_]:
                self.expected = int(status.rstrip(","))
            case [program, *arguments] if program in ("profound", PROGRAM):
                return self._checked(line, self._profound(arguments))
            case ["nightly.bat", day]:
                return self._checked(line, self._nightly(day))
            case ["cd", "/d", folder]:
                self.folder = self.path(folder)
                assert self.folder.is_dir(), line
            case ["mkdir", folder]:
                self.path(folder).mkdir()
            case ["copy", source, target]:
                self._copy(self.path(source), self.path(target))
            case ["xcopy", source, target, "/e", "/i"]:
                shutil.copytree(self.path(source), self.path(target))
            case ["xcopy", source, target, "/i"]:
                self.path(target).mkdir(parents=True)
                files = self.path(source)
                self._copy(files / "*" if files.is_dir() else files, self.path(target))
            case ["notepad", name]:
                assert typed, line
                file = self.path(name)
                lines = file.read_text(encoding="latin-1").splitlines() if file.exists() else []
                file.write_text("\n".join([*edited(lines, typed), ""]), encoding="latin-1", newline="\r\n")
            case _:
                assert line in NOT_TYPED, f"cannot type: {line}"
        return None

    def _checked(self, line, ran):
        assert ran.status == self.expected, f"{line}\n{ran.out}{ran.err}"
        self.expected = 0
        return ran

    def _profound(self, arguments):
        """Relative paths keep their backslashes, as the program takes them on every system."""
        out, err = io.StringIO(), io.StringIO()
        with chdir(self.folder), redirect_stdout(out), redirect_stderr(err):
            status = main([str(self.path(word)) if word.startswith("C:") else word for word in arguments])
        return Ran(status, out.getvalue(), err.getvalue())

    def _nightly(self, day):
        """Off Windows, the batch file's twin for sh stands in."""
        shell, script = (["cmd", "/c"], "nightly.bat") if os.name == "nt" else (["sh"], "nightly.sh")
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            [*shell, str(self.folder / script), day],
            env=os.environ | {"PATH": path, "PROFOUND": shutil.which("profound", path=path)},
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        return Ran(done.returncode, done.stdout, done.stderr)

    @staticmethod
    def _copy(pattern, target):
        files = [file for file in pattern.parent.glob(pattern.name) if file.is_file()]
        assert files, pattern
        for file in files:
            shutil.copy(file, target)
