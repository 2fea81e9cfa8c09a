"""Installs the wheels beside this file into the folder TARGET, or updates it. Uses no network.

Run install.bat or install.sh: they find the Python that the wheels are made for, and start this with it.
The text is ASCII, so that it reads the same in every code page.
"""

import os
import subprocess
import sys
import venv
from hashlib import sha256
from pathlib import Path
from typing import NoReturn

HERE = Path(__file__).absolute().parent
WINDOWS = os.name == "nt"
SCRIPTS, EXE = ("Scripts", ".exe") if WINDOWS else ("bin", "")
PROMPT = "ProFoUnD"  # venv records it in pyvenv.cfg, which marks the environment as ours
LIBRARIES = "numpy, pandas, pyarrow, scipy"  # compiled, and not loaded by --version


def say(german: str, english: str) -> None:
    print(german, english, sep="\n", flush=True)


def fail(german: str, english: str) -> NoReturn:
    sys.exit(f"FEHLER: {german}\nERROR: {english}")


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """No setting of the machine's pip or Python may send the installation elsewhere."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHON"))}
    environment = kept | {"PIP_CONFIG_FILE": os.devnull}
    output = subprocess.DEVNULL if quiet else None
    return subprocess.call(command, env=environment, stdin=subprocess.DEVNULL, stdout=output) == 0


def refuse_foreign(target: Path, command: Path) -> None:
    """Jobs and other files may lie in the target, but none in the places that an environment takes."""
    settings = target / "pyvenv.cfg"
    if settings.is_file() and (command.exists() or f"prompt = {PROMPT!r}".encode() in settings.read_bytes()):
        return
    for name in (settings.name, SCRIPTS, "Lib" if WINDOWS else "lib"):
        if (target / name).exists():
            fail(
                f"{target / name} gehoert nicht zu ProFoUnD. Waehlen Sie einen anderen Zielordner.",
                f"{target / name} does not belong to ProFoUnD. Choose another target folder.",
            )


def refuse_running(command: Path) -> None:
    """Windows does not let a running program be opened for writing."""
    try:
        if command.exists():
            command.open("r+b").close()
    except OSError:
        fail(
            f"{command} laeuft gerade oder ist schreibgeschuetzt. Nichts wurde geaendert.",
            f"{command} is running or is write-protected. Nothing was changed.",
        )


def refuse_damaged() -> None:
    """pip checks this too, but only once the environment has been touched."""
    wheels = {sha256(wheel.read_bytes()).hexdigest() for wheel in (HERE / "wheels").glob("*.whl")}
    for line in (HERE / "requirements.txt").read_text(encoding="ascii").splitlines():
        package, _, digest = line.partition(" --hash=sha256:")
        if digest not in wheels:
            fail(
                f"{package} fehlt in {HERE / 'wheels'} oder ist beschaedigt. Entpacken Sie die ZIP-Datei neu.",
                f"{package} is missing from {HERE / 'wheels'} or is damaged. Unpack the zip again.",
            )


def make_environment(target: Path) -> None:
    """Ties the target to this Python, which need not be the one that it was first made with."""
    for link in (target / SCRIPTS / name for name in ("python", "python3", f"python3.{sys.version_info[1]}")):
        if link.is_symlink():  # venv would keep it
            link.unlink()
    venv.create(target, symlinks=not WINDOWS, prompt=PROMPT)


def install(target: Path) -> None:
    python, command = (target / SCRIPTS / f"{name}{EXE}" for name in ("python", "profound"))
    refuse_foreign(target, command)
    refuse_running(command)
    refuse_damaged()
    say(
        f"Installiere nach {target}. Das kann einige Minuten dauern.",
        f"Installing into {target}. This may take minutes.",
    )
    make_environment(target)
    if not succeeds(python, "-I", "-m", "ensurepip", "--upgrade", "--default-pip", quiet=True):
        fail(
            "pip liess sich nicht einrichten, siehe oben. Debian und Ubuntu brauchen dazu das Paket python3-venv.",
            "pip could not be set up, see above. Debian and Ubuntu need the package python3-venv for that.",
        )
    if not succeeds(
        *(python, "-I", "-m", "pip", "install", "--quiet", "--no-input", "--disable-pip-version-check"),
        *("--no-index", "--no-cache-dir", "--find-links", HERE / "wheels", "--require-hashes"),
        *(
            "--force-reinstall",
            "--requirement",
            HERE / "requirements.txt",
        ),  # even if the versions are the same
    ):
        fail(
            "pip ist gescheitert, siehe oben. Beheben Sie die Ursache und wiederholen Sie die Installation.",
            "pip failed, see above. Remove the cause, and install again.",
        )
    if not (succeeds(command, "--version") and succeeds(python, "-I", "-c", f"import {LIBRARIES}")):
        fail(
            "ProFoUnD ist installiert, startet aber nicht, siehe oben.",
            "ProFoUnD is installed, but does not start, see above.",
        )
    home = os.environ.get("USERPROFILE" if WINDOWS else "HOME")
    if home and Path(sys.base_prefix).is_relative_to(home):
        say(
            "WARNUNG: Python liegt in Ihrem Benutzerordner. Aufgaben anderer Konten erreichen es dort selten.",
            "WARNING: Python lies in your home folder. A task under another account can rarely reach it there.",
        )
    say("Fertig. Der Pfad fuer die Aufgabenplanung:", "Done. The path for the scheduler:")
    print(command)


def main(arguments: list[str]) -> None:
    if len(arguments) != 1:
        sys.exit(__doc__)
    target = Path(os.path.abspath(arguments[0]))  # noqa: PTH100 - resolve() would follow links and drive letters
    try:
        install(target)
    except (OSError, ValueError) as error:
        fail(
            f"Installation nach {target} nicht moeglich. Fehlen Rechte oder Platz? {error}",
            f"Cannot install into {target}. Are rights or space lacking? {error}",
        )


if __name__ == "__main__":
    main(sys.argv[1:])
