"""The bundle's layout and its installer, with a wheelhouse of two tiny wheels. Nothing here needs a network."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from dataclasses import replace
from hashlib import sha256

import pytest

from tests.jobs import ROOT
from tools import bundle, install

PYTHON = sysconfig.get_python_version()
NATIVE = replace(
    bundle.PLATFORMS["windows" if os.name == "nt" else "linux"], sysconfig=sysconfig.get_platform()
)


def wheel(folder, name, version, files, requires="", entry_points=""):
    info = f"{name}-{version}.dist-info"
    files = files | {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{requires}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": entry_points,
    }
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        for file, text in files.items():
            archive.writestr(file, text)
        archive.writestr(f"{info}/RECORD", "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"]))


def packed(folder, target=NATIVE, python=PYTHON, says="first", library="", files=()):
    wheels = folder / "wheelhouse"
    wheels.mkdir(parents=True)
    wheel(wheels, "libraries", "2.0", {f"{name}.py": library for name in install.LIBRARIES.split(", ")})
    program = {"fake.py": f"def main(): print({says!r})"}
    command = "[console_scripts]\nprofound = fake:main\n"
    wheel(wheels, "profound_verify", "1.2.3", program, "Requires-Dist: libraries\n", command)
    return bundle.pack(wheels, list(files), target, python, folder)


def unpacked(folder, **options):
    path = packed(folder, **options)
    shutil.unpack_archive(path, folder / "My Downloads (1)")
    return folder / "My Downloads (1)" / path.stem


def run_script(folder, *arguments, **variables):
    command = [str(part) for part in (folder / NATIVE.script, *arguments)]
    line = " ".join(f'"{part}"' for part in command)
    variables = os.environ | {"PYTHON": sys.executable} | variables
    done = subprocess.run(
        f'cmd /d /s /c "{line}"' if os.name == "nt" else ["sh", *command],
        env={name: value for name, value in variables.items() if value},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    return done.returncode, done.stdout.decode("ascii", "replace")


def refused(folder, *arguments, **variables):
    status, output = run_script(folder, *arguments, **variables)
    assert status == 1 and "FEHLER: " in output and "ERROR: " in output and "Traceback" not in output, output
    return output


def command_in(target):
    return target / ("Scripts/profound.exe" if os.name == "nt" else "bin/profound")


@pytest.mark.parametrize(
    ("platform", "script", "newline"), [("windows", "install.bat", b"\r\n"), ("linux", "install.sh", b"\n")]
)
def test_the_layout(tmp_path, platform, script, newline):
    path = packed(tmp_path, bundle.PLATFORMS[platform], "3.13", files=["docs/report.png"])
    assert path.name == f"profound-1.2.3-{platform}-py3.13.zip"
    with zipfile.ZipFile(path) as archive:
        files = {name.removeprefix(f"{path.stem}/"): archive.read(name) for name in archive.namelist()}
        assert archive.getinfo(f"{path.stem}/{script}").external_attr >> 16 & 0o111
    theirs, ours = "wheels/libraries-2.0-py3-none-any.whl", "wheels/profound_verify-1.2.3-py3-none-any.whl"
    assert set(files) == {script, "install.py", "requirements.txt", "docs/report.png", theirs, ours}
    assert files["requirements.txt"].decode().splitlines() == [
        f"libraries==2.0 --hash=sha256:{sha256(files[theirs]).hexdigest()}",
        f"profound_verify==1.2.3 --hash=sha256:{sha256(files[ours]).hexdigest()}",
    ]
    text = files[script]
    assert text.isascii() and files["install.py"].isascii()
    assert text == newline.join(text.splitlines()) + newline
    assert b"=3.13" in text and b"@PYTHON@" not in text and b"@PLATFORM@" not in text


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_only_tracked_documents_get_in(tmp_path, monkeypatch):
    tracked = ["README.md", "docs/Übersicht.md", "sample_runs/a/profound.str"]
    for name in [*tracked, "dev.py", "sample_runs/a/profound.log"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(bundle, "ROOT", tmp_path)
    with pytest.raises(SystemExit, match="from a clone"):
        bundle.documents()
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    subprocess.run(["git", "add", "dev.py", *tracked], cwd=tmp_path, check=True)
    assert bundle.documents() == tracked


@pytest.mark.parametrize("python", ["3.10", "3.9", "3.12.1", "312"])
def test_a_python_that_no_bundle_can_be_for(python, capsys):
    with pytest.raises(SystemExit):
        bundle.main(["--python", python])
    assert "3.11 at least" in capsys.readouterr().err


def test_installs_and_updates_among_the_users_files(tmp_path):
    target = tmp_path / "Program Files (x86)" / "ProFoUnD"
    (target / "job").mkdir(parents=True)
    own = [target / "job" / "profound.str", target / "profound.exe", target / ".gitignore"]
    for file in own:
        file.write_bytes(b"mine")
    (tmp_path / "pip.ini").write_text("[install]\nuser = true\n", encoding="ascii")
    astray = {"PIP_CONFIG_FILE": str(tmp_path / "pip.ini"), "PIP_TARGET": str(tmp_path / "astray")}
    found_on_path = {"PYTHON": "", "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    for says, variables in [("first", astray), ("second", found_on_path)]:  # the version is the same
        status, output = run_script(unpacked(tmp_path / says, says=says), f"{target}{os.sep}", **variables)
        assert status == 0, output
        assert output.splitlines()[-1] == str(command_in(target)).encode("ascii", "replace").decode()
        assert subprocess.check_output([command_in(target)]).strip() == says.encode()
    assert [file.read_bytes() for file in own] == [b"mine"] * 3


def test_a_library_that_does_not_load_fails_the_installation(tmp_path):
    status, output = run_script(
        unpacked(tmp_path, library="raise ImportError('no DLL')"), tmp_path / "target"
    )
    assert status == 1 and "no DLL" in output and "does not start" in output and "Done" not in output


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), lambda file: file.write_bytes(b"PK")])
def test_a_damaged_bundle_changes_nothing(tmp_path, damage):
    folder = unpacked(tmp_path)
    damage(folder / "wheels" / "libraries-2.0-py3-none-any.whl")
    assert "libraries==2.0 is missing" in refused(folder, tmp_path / "target")
    assert not (tmp_path / "target").exists()


@pytest.mark.parametrize("name", ["pyvenv.cfg", f"{install.SCRIPTS}/profound{install.EXE}"])
def test_what_is_not_ours_is_not_overwritten(tmp_path, name):
    file = tmp_path / "target" / name
    file.parent.mkdir(parents=True)
    file.write_bytes(b"mine")
    assert "does not belong to ProFoUnD" in refused(unpacked(tmp_path), tmp_path / "target")
    assert [path.read_bytes() for path in (tmp_path / "target").rglob("*") if path.is_file()] == [b"mine"]


def test_a_target_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert "Cannot install into" in refused(unpacked(tmp_path), tmp_path / "file" / "target")


@pytest.mark.parametrize("given", ["", sys.executable, str(ROOT / "absent")], ids=["none", "other", "absent"])
def test_without_the_right_python(tmp_path, given):
    output = refused(unpacked(tmp_path, python="3.99"), tmp_path / "target", PYTHON=given)
    assert output.count("Python 3.99") == 2 and "PYTHON" in output
    assert not (tmp_path / "target").exists()


def test_a_python_for_another_processor(tmp_path):
    folder = unpacked(tmp_path, target=replace(NATIVE, sysconfig="other"))
    assert "PYTHON does not name" in refused(folder, tmp_path / "target")


def test_the_script_alone(tmp_path):
    folder = unpacked(tmp_path)
    (folder / "install.py").unlink()
    assert "Unpack the whole zip" in refused(folder, tmp_path / "target")


def test_a_path_with_blanks_and_no_quotes(tmp_path):
    status, output = run_script(unpacked(tmp_path), tmp_path / "Program", "Files")
    assert status == 2 and "needs quotes" in output
    assert not (tmp_path / "Program").exists()
