"""Imposes Windows' rules for files on one folder of another system, by wrapping Python's calls.

- A file that is open, or a folder with one in it, cannot be deleted, renamed or replaced.
- A read-only file cannot be written, deleted or replaced, not even by root.
- A virus scanner holds each new file until the program has paused once.
- Names ignore letter case, and some characters are forbidden in them.
- A path has 259 characters at most, and a folder's 247.
- Lines end in CR LF, and there is no `fork`.

Each process knows its own open files only. Libraries that open files in C are not seen.
"""

# ruff: noqa: PTH100, PTH118, PTH119, PTH120 (pathlib would call what is wrapped here)

import builtins
import errno
import io
import os
import re
import stat
import threading
import time
import weakref
from contextlib import contextmanager

VARIABLE = "PROFOUND_TEST_WINDOWS_ROOT"
LONGEST, LONGEST_FOLDER = 259, 247
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_LOOKING = ("stat", "lstat", "scandir", "listdir", "chmod", "utime", "chdir")
_REAL = {name: getattr(os, name) for name in (*_LOOKING, "mkdir", "rmdir", "unlink", "replace", "open")}
_REAL_OPEN, _REAL_SLEEP = io.open, time.sleep


def _mode(path):
    try:
        return _REAL["lstat"](path).st_mode
    except OSError:
        return None


def _error(code, *paths):
    return OSError(code, os.strerror(code), *[*paths[:1], None, *paths[1:]][: 2 * len(paths) - 1])


class Rules:
    def __init__(self, root):
        self.root = os.path.join(os.path.realpath(root), "")
        self.is_scanning = False
        self.scanned = set()
        self.in_excel = set()
        self.streams = []
        self.lock = threading.Lock()

    def patches(self):
        """Each object, the name of its attribute, and what takes that one's place."""
        yield from ((os, name, self._looking(_REAL[name])) for name in _LOOKING)
        yield from (
            (os, name, getattr(self, name)) for name in ("mkdir", "rmdir", "unlink", "replace", "rename")
        )
        yield from ((module, "open", self.open) for module in (io, builtins))
        yield os, "remove", self.unlink
        yield os, "linesep", "\r\n"
        yield os, "fork", None
        yield time, "sleep", self.sleep

    @contextmanager
    def scanning(self):
        self.is_scanning = True
        try:
            yield
        finally:
            self.is_scanning = False
            self.scanned.clear()

    def sleep(self, seconds):
        """A pause that a held file caused takes no time."""
        _REAL_SLEEP(0 if self.scanned else seconds)
        self.scanned.clear()

    def find(self, path, dir_fd=None, longest=LONGEST):
        """The path as it is spelt on disk, or None if the rules do not cover it."""
        if isinstance(path, int | None) or dir_fd is not None:
            return None
        path = os.path.abspath(os.fsdecode(path))
        if not path.startswith(self.root):
            return None
        if len(path) > longest:
            raise _error(errno.ENOENT, path)
        if _FORBIDDEN.search(path, len(self.root)):
            raise _error(errno.ENOENT, path)
        return self._spelt(path)

    def _spelt(self, path):
        if _mode(path) is not None:
            return path
        folder, name = os.path.split(path)
        folder = self._spelt(folder)
        names = _REAL["listdir"](folder) if stat.S_ISDIR(_mode(folder) or 0) else []
        return os.path.join(folder, next((one for one in names if one.lower() == name.lower()), name))

    def _check_free(self, found, *named):
        with self.lock:
            self.streams = [(ref, path) for ref, path in self.streams if not getattr(ref(), "closed", True)]
            held = {path for _, path in self.streams}
        held |= self.in_excel | self.scanned
        if found in held or (
            stat.S_ISDIR(_mode(found) or 0) and any(p.startswith(found + os.sep) for p in held)
        ):
            raise _error(errno.EACCES, *(named or [found]))

    def _check_writable(self, found, *named):
        if (mode := _mode(found)) is not None and not mode & stat.S_IWUSR:
            raise _error(errno.EACCES, *(named or [found]))

    def _looking(self, real):
        def call(path=".", *arguments, **options):
            found = self.find(path, options.get("dir_fd"))
            is_respelt = found and found != os.path.abspath(path)
            return real(found if is_respelt else path, *arguments, **options)

        return call

    def open(self, file, mode="r", *arguments, **options):
        if not (found := self.find(file)):
            return _REAL_OPEN(file, mode, *arguments, **options)
        if set(mode) & set("wax+"):
            self._check_writable(found)
            if found in self.in_excel:
                raise _error(errno.EACCES, found)
        stream = _REAL_OPEN(found, mode, *arguments, **options)
        if not options.get("opener"):  # temporary files, which Windows deletes on closing
            with self.lock:
                self.streams.append((weakref.ref(stream), found))
            if self.is_scanning and set(mode) & set("wax"):
                self.scanned.add(found)
        return stream

    def mkdir(self, path, *arguments, **options):
        _REAL["mkdir"](self.find(path, options.get("dir_fd"), LONGEST_FOLDER) or path, *arguments, **options)

    def rmdir(self, path, **options):
        _REAL["rmdir"](self.find(path, options.get("dir_fd")) or path, **options)

    def unlink(self, path, **options):
        if found := self.find(path, options.get("dir_fd")):
            self._check_free(found)
            self._check_writable(found)
        _REAL["unlink"](found or path, **options)

    def replace(self, source, target):
        old, new = self.find(source), self.find(target)
        if not (old and new):
            return _REAL["replace"](source, target)
        self._check_free(old, old, new)
        if new != old:
            self._check_free(new, old, new)
            self._check_writable(new, old, new)
            if stat.S_ISDIR(_mode(new) or 0):
                raise _error(errno.EACCES, old, new)
        _REAL["replace"](old, new)
        return _REAL["replace"](new, os.path.join(os.path.dirname(new), os.path.basename(target)))

    def rename(self, source, target):
        old, new = self.find(source), self.find(target)
        if new and new != old and _mode(new) is not None:
            raise _error(errno.EEXIST, old, new)
        self.replace(source, target)
