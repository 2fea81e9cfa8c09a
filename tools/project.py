"""What the tasks need to know of the project, read from pyproject.toml."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST_PYTHON: str = PROJECT["requires-python"].removeprefix(">=")
EXTRAS = ("cluster", "netcdf", "timeseries")  # those for users


def run(module: str, *arguments: str | Path, python: str | Path = sys.executable) -> None:
    """Ends the task if the module fails, which has then said why."""
    if status := subprocess.run([python, "-m", module, *arguments], cwd=ROOT, check=False).returncode:
        sys.exit(status)
