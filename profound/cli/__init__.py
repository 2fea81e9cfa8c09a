"""The command line. Each command is a module with `execute`, imported only when it runs."""

import os
import sys
from collections.abc import Sequence
from contextlib import chdir, nullcontext
from importlib import import_module
from pathlib import Path
from traceback import print_exc

from profound.cli.call import Call
from profound.cli.parser import parse
from profound.cli.streams import guarded_streams
from profound.disk import system_fault
from profound.messages import UserError, notes, say

DONE, OUR_FAULT, USERS_FAULT, WARNED, INTERRUPTED = 0, 1, 2, 3, 130
_LOGGED = ("run", "add", "rebuild", "undo", "rename", "forget", "repair")


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command that the arguments name, by default those of the process, and gives its exit status."""
    if (
        arguments is None
        and os.name == "posix"
        and sys.getfilesystemencoding() != "utf-8"
        and not sys.flags.utf8_mode
    ):
        # Only under an old Unix locale, which would otherwise decide how gauges' files are named.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", "-m", "profound", *sys.argv[1:]])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # gauges run in parallel, and no matrix is large
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own keeps 15 MB more in each process
    with guarded_streams():
        return _status(list(sys.argv[1:] if arguments is None else arguments))


def _status(arguments: list[str]) -> int:
    call = Call()
    try:
        parse(arguments, call)
        with chdir(call.find_job()):
            return _reported(call)
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except (UserError, OSError) as error:
        return _refused(error, call)


def _reported(call: Call) -> int:
    from profound.archive.readers import reading

    try:
        with (
            call.noting(),
            notes.announcing(call.announce),
            nullcontext() if call.command in _LOGGED else reading(),
        ):
            _settle(call)
            status: int | None = import_module(f"profound.cli.{call.command}").execute(call)
        sys.stdout.flush()
    except (UserError, OSError) as error:
        return _refused(error, call)
    except MemoryError:
        return _refused(UserError(say("cli.memory")), call)
    except KeyboardInterrupt:
        print(say("cli.interrupted").text(call.language), file=sys.stderr)
        return INTERRUPTED
    except Exception:
        print_exc()
        print(say("cli.our_fault").text(call.language), file=sys.stderr)
        return OUR_FAULT
    if call.has_failed:
        return USERS_FAULT
    return status or (WARNED if call.has_warned and call.options.fail_on_warning else DONE)


def _settle(call: Call) -> None:
    """A command that keeps a log writes a fault in the settings file there too."""
    try:
        call.settle()
    except UserError:
        call.adopt_language()
        from profound.io.results.log import logged

        with logged(Path(), call.command, call.language) if call.command in _LOGGED else nullcontext():
            raise


def _refused(error: UserError | OSError, call: Call) -> int:
    fault = error if isinstance(error, UserError) else UserError(system_fault(error))
    print(fault.text(call.language), file=sys.stderr)
    return USERS_FAULT
