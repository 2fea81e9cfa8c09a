"""Writes a zip to dist/ that installs ProFoUnD with all its extras on a machine without a network."""

import argparse
import platform
import re
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from tools.project import EXTRAS, OLDEST_PYTHON, ROOT, run

DOCUMENTS = ("README.md", "docs", "sample_runs")
GLIBC = 28  # 2.28: Debian 10, RHEL 8


@dataclass(frozen=True)
class Platform:
    name: str
    script: str
    newline: str
    sysconfig: str  # the platform's name for Python,
    uv: str  # for uv,
    pip: tuple[str, ...]  # and for pip


def linux(machine: str) -> Platform:
    # pip does not take an older glibc's tag as implied by a newer one's.
    tags = [f"manylinux_2_{minor}" for minor in range(GLIBC, 4, -1)] + ["manylinux2014"]
    pip = tuple(f"{tag}_{machine}" for tag in tags)
    return Platform("linux", "install.sh", "\n", f"linux-{machine}", f"{machine}-{tags[0]}", pip)


PLATFORMS = {
    "windows": Platform(
        "windows", "install.bat", "\r\n", "win-amd64", "x86_64-pc-windows-msvc", ("win_amd64",)
    ),
    "linux": linux("aarch64" if platform.machine() == "aarch64" else "x86_64"),
}


def download(wheels: Path, target: Platform, python: str) -> None:
    """uv chooses the wheels, because pip would evaluate environment markers for this machine."""
    pins = wheels.parent / "dependencies.txt"
    run(
        *("uv", "pip", "compile", "pyproject.toml", *(f"--extra={extra}" for extra in EXTRAS), "--quiet"),
        *("--python", sys.executable, "--python-version", python, "--python-platform", target.uv),
        *("--only-binary=:all:", "--generate-hashes", "--no-header", "--no-annotate", "--output-file", pins),
    )
    run(
        *("pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:"),
        *("--python-version", python, "--implementation=cp", *(f"--platform={tag}" for tag in target.pip)),
        *("--require-hashes", "--requirement", pins, "--dest", wheels),
    )


def pin(wheel: Path) -> str:
    name, version = wheel.name.split("-")[:2]
    return f"{name}=={version} --hash=sha256:{sha256(wheel.read_bytes()).hexdigest()}\n"


def documents() -> list[str]:
    """Only tracked files, so that no results of sample jobs get in."""
    try:
        listed = subprocess.check_output(["git", "ls-files", "-z", "--", *DOCUMENTS], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        listed = b""
    if not listed:
        sys.exit("A bundle is built from a clone of the repository, with git on the PATH.")
    return listed.decode("utf-8").split("\0")[:-1]


def script(target: Platform, python: str) -> bytes:
    text = (ROOT / "tools" / target.script).read_text(encoding="ascii")
    text = text.replace("@PYTHON@", python).replace("@PLATFORM@", target.sysconfig)
    return text.replace("\n", target.newline).encode("ascii")


def pack(wheels: Path, files: list[str], target: Platform, python: str, folder: Path) -> Path:
    """The zip holds one folder, named like itself."""
    (ours,) = wheels.glob("profound_verify-*.whl")
    name = f"profound-{ours.name.split('-')[1]}-{target.name}-py{python}"
    found = sorted(wheels.glob("*.whl"))
    written = {target.script: script(target, python), "requirements.txt": "".join(map(pin, found)).encode()}
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"{name}.part"
    with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as bundle:
        installer = ROOT / "tools" / "install.py"
        bundle.write(installer, f"{name}/install.py")
        for file, content in written.items():
            entry = zipfile.ZipInfo.from_file(installer, f"{name}/{file}", strict_timestamps=False)
            entry.create_system = 3  # or unzip ignores the mode, if the zip was made on Windows
            entry.external_attr = (0o100755 if file == target.script else 0o100644) << 16
            bundle.writestr(entry, content)
        for file in files:
            bundle.write(ROOT / file, f"{name}/{file}")
        for wheel in found:
            bundle.write(wheel, f"{name}/wheels/{wheel.name}", zipfile.ZIP_STORED)
    return partial.replace(folder / f"{name}.zip")


def python_version(text: str) -> str:
    if not re.fullmatch(r"3\.[1-9][0-9]", text) or text < OLDEST_PYTHON:
        raise argparse.ArgumentTypeError(f"give two numbers, such as 3.12, and {OLDEST_PYTHON} at least")
    return text


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python dev.py bundle", description=__doc__)
    parser.add_argument("--python", type=python_version, default="3.12", help="the target's; default: 3.12")
    parser.add_argument("--platform", choices=PLATFORMS, default="windows", help="default: windows")
    options = parser.parse_args(arguments)
    target, files = PLATFORMS[options.platform], documents()
    print(f"Collecting the wheels for Python {options.python} on {target.sysconfig} ...", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        wheels = Path(scratch) / "wheels"
        download(wheels, target, options.python)
        run("pip", "wheel", "--quiet", "--disable-pip-version-check", "--no-deps", "--wheel-dir", wheels, ".")
        bundle = pack(wheels, files, target, options.python, ROOT / "dist")
    print(f"{bundle} ({bundle.stat().st_size / 1e6:.0f} MB)")
    print(f"Unpack it on the target machine, and run {target.script}.")


if __name__ == "__main__":
    main()
