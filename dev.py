"""Sets up an environment in .venv and runs a task in it. Needs only Python 3.11 or later.

python dev.py demo        run a sample job, and write its report and the outlook for a synthetic flood
python dev.py test        run the tests; further arguments go to pytest
python dev.py lint        ruff check, ruff format --check, mypy --strict, and the check of the layers
python dev.py benchmark   time the program against pandas and scores
python dev.py bundle      write a zip that installs without a network; --help lists the options
python dev.py lowest      run the tests with every library at its lower bound; further arguments go to pytest
"""

import os
import subprocess
import sys
import venv
from hashlib import sha256
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DEMO = ROOT / "sample_runs" / "iksms-contingency"
DEMO_OUTLOOK = ("outlook", "input/before-flood.lila", "--out", "output/outlook.html")
ALL_EXTRAS = "[cluster,netcdf,timeseries,test,lint]"
TASKS = {
    "demo": "",
    "test": ALL_EXTRAS,
    "lint": ALL_EXTRAS,
    "benchmark": ALL_EXTRAS,
    "bundle": "[tools]",
    "lowest": "[tools]",
}


def python(*arguments: str) -> None:
    if status := subprocess.run([str(PYTHON), *arguments], cwd=ROOT, check=False).returncode:
        sys.exit(status)


def install(extras: str) -> None:
    """Installs again only if pyproject.toml has changed."""
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    stamp = (
        VENV
        / f"installed-{sha256((ROOT / 'pyproject.toml').read_bytes() + extras.encode()).hexdigest()[:12]}"
    )
    if not stamp.exists():
        print(f"Installing into {VENV} ...", flush=True)
        python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}")
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ProFoUnD needs Python 3.11 or later: https://www.python.org/downloads/")
    if task not in TASKS:
        sys.exit(__doc__)
    install(TASKS[task])
    if task == "demo":
        python("-m", "profound", "-C", str(DEMO), "--lang", "en", "--report", *arguments)
        print("\nThe outlook for a synthetic flood, from a forecast issued before its crest:\n", flush=True)
        python("-m", "profound", "-C", str(DEMO), "--lang", "en", *DEMO_OUTLOOK)
        print(f"\nThe results are in {DEMO / 'output'}")
        print(f"Open the report in a browser: {DEMO / 'output' / 'report' / 'index.html'}")
        print(f"Open the duty officer's page: {DEMO / 'output' / 'outlook.html'}")
        print(f"For your own jobs, the command is {PYTHON.with_name('profound')}")
    elif task == "test":
        python("-m", "pytest", "-n", "auto", *arguments)
    elif task == "lint":
        python("-m", "ruff", "check", ".")
        python("-m", "ruff", "format", "--check", ".")
        python("-m", "mypy", "--strict", "profound", "tools")
        python("-c", "from importlinter.cli import lint_imports; exit(lint_imports(no_cache=True))")
    elif task == "benchmark":
        python("-m", "benchmarks.speed", *arguments)
    else:
        python("-m", f"tools.{task}", *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
