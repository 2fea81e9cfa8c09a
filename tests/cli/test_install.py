"""The package installs from a wheel and from a git URL, and runs outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.jobs import ROOT, copy_job, results


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_in_a_fresh_environment(tmp_path, source, monkeypatch):
    """The dependencies are borrowed from this environment, so that the test needs no network."""
    if source == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git and a checkout")
    monkeypatch.delenv("PYTHONPATH", raising=False)  # it may name the checkout
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    wanted = ROOT if source == "wheel" else f"git+{ROOT.as_uri()}"
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    call(*pip, "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", tmp_path, wanted)
    call(*pip, "--python", tmp_path / "env", "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    (packages,) = (tmp_path / "env").rglob("site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    job = copy_job(ROOT / "sample_runs/iksms-contingency", tmp_path / "job")
    assert "env" in call(scripts / "python", "-c", "import profound; print(profound.__file__)", cwd=job)
    call(scripts / "profound", cwd=job)
    call(scripts / "profound", "init", "--force", cwd=job)
    assert "OberbachKategorischeFehler.csv" in results(job)
