"""A reader who types a page's code blocks into a command prompt, on any system.

A `bat` block is typed line by line. A block right after it belongs to its last line. After `notepad FILE` it is
what the reader types into that file, and after any other line it quotes what that line prints.
"""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from profound.cli import main
from tests.jobs import Ran, text_of

PROGRAM = r"C:\ProFoUnD\Scripts\profound.exe"
NOT_TYPED = ("set PATH=", "schtasks ", "python dev.py demo")  # They set up the prompt or the machine.
NOT_READ = ("crontab",)  # Blocks that show a file of the scheduler.


def steps_of(text):
    """Each line of the `bat` blocks, with the lines of the block that follows it."""
    blocks = re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", text)
    assert text.count("```") == 2 * len(blocks)
    assert not re.search(r"(?m)^(    |\t|~~~)", re.sub(r"(?ms)^```.*?^```$", "", text))
    steps = []
    for kind, body in blocks:
        if kind == "bat":
            steps += [(line, []) for line in body.splitlines()]
        elif kind not in NOT_READ:
            assert kind == "text" or (kind == "toml" and steps[-1][0].startswith("notepad ")), body
            steps[-1][1].extend(body.splitlines())
    return steps


def assert_quoted(quoted, printed):
    """Each quoted line is a whole printed line, in that order. Blanks do not count, and `...` is any text."""
    lines = iter(" ".join(line.replace("\\", "/").split()) for line in printed.splitlines())
    for line in quoted:
        parts = [part.strip() for part in " ".join(line.replace("\\", "/").split()).split("...")]
        if any(parts):
            pattern = re.compile(".*".join(map(re.escape, parts)))
            assert any(map(pattern.fullmatch, lines)), f"{line}\nis not in:\n{printed}"


def with_settings(lines, typed):
    """Typed settings go into their table, or else to the top, and replace a line with the same key."""
    tables = {"": {}}
    for text in (lines, typed):
        table = tables[""]
        for line in filter(None, text):
            if line.startswith("["):
                table = tables.setdefault(line.split("]")[0] + "]", {})
            else:
                table[line.split("=")[0].strip()] = line
    return [line for head, table in tables.items() for line in (head, *table.values())]


def edited(lines, typed):
    """A typed line replaces the one with its keyword or time, or else follows the line typed before it."""
    if not lines:
        return typed
    lines, place = list(lines), -1
    for line in typed:
        key = re.match(r".*?(: |;)", line)[0]
        found = [index for index, old in enumerate(lines) if old.startswith(key)]
        assert len(found) == 1 or (not found and place >= 0), line
        place = found[0] if found else place + 1
        lines[place : place + len(found)] = [line]
    return lines


class Reader:
    """`drive` stands for C:, and `folder` is the prompt's current folder."""

    def __init__(self, text, drive, folder):
        self.steps, self.drive, self.folder, self.expected = steps_of(text), drive, folder, 0
        self.variables = {}

    def through(self, last):
        """Types all lines up to the next that is `last`, and returns what that one gave."""
        assert last in [line for line, _ in self.steps], f"the manual does not go on to: {last}"
        while True:
            line, typed = self.steps.pop(0)
            ran = self._type(line, typed)
            if typed and not line.startswith("notepad "):
                assert_quoted(typed, ran.err + ran.out)
            if line == last:
                return ran

    def to_the_end(self):
        while self.steps:
            self.through(self.steps[0][0])

    def path(self, word):
        path = Path(os.path.normpath(self.folder / word.replace("C:", str(self.drive)).replace("\\", "/")))
        assert path.is_relative_to(self.drive), word
        return path

    def _type(self, line, typed):
        match [word.strip('"') for word in shlex.split(line, posix=False)]:
            case ["rem", "Rückgabewert", status, *_] | ["rem", "Exit", "status", status, *_]:
                self.expected = int(status.rstrip(",:"))
            case ["set", setting] if setting.startswith("PROFOUND_LANG="):
                self.variables.update([setting.split("=")])
            case ["type", name]:
                return Ran(0, text_of(self.path(name)), "")
            case ["start", name]:
                assert self.path(name).is_file(), line
            case [program, *arguments] if program in ("profound", PROGRAM):
                return self._checked(line, self._profound(arguments))
            case [script, *arguments] if script.endswith(".bat"):
                return self._checked(line, self._script(script, arguments))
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
                encoding, edit = ("utf-8", with_settings) if file.suffix == ".toml" else ("latin-1", edited)
                lines = file.read_text(encoding=encoding).splitlines() if file.exists() else []
                file.write_text("\n".join([*edit(lines, typed), ""]), encoding=encoding, newline="\r\n")
            case _:
                assert line.startswith(NOT_TYPED), f"cannot type: {line}"
        return None

    def _checked(self, line, ran):
        assert ran.status == self.expected, f"{line}\n{ran.out}{ran.err}"
        self.expected = 0
        return ran

    def _profound(self, arguments):
        """Relative paths keep their backslashes, as the program takes them on every system."""
        out, err = io.StringIO(), io.StringIO()
        with (
            chdir(self.folder),
            patch.dict(os.environ, self.variables),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            status = main([str(self.path(word)) if word.startswith("C:") else word for word in arguments])
        return Ran(status, out.getvalue(), err.getvalue())

    def _script(self, name, arguments):
        """Off Windows, the batch file's twin for sh stands in."""
        shell, script = (["cmd", "/c"], name) if os.name == "nt" else (["sh"], name.replace(".bat", ".sh"))
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            [*shell, str(self.folder / script), *(word.replace("\\", os.sep) for word in arguments)],
            env=os.environ | self.variables | {"PATH": path, "PROFOUND": shutil.which("profound", path=path)},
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
