"""Runs the tests on the oldest Python, with every library that users get at its lower bound."""

import os
import re
import sys

from tools.project import EXTRAS, OLDEST_PYTHON, PROJECT, ROOT, run

VENV = ROOT / "build" / "lowest"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def at_bound(requirement: str) -> str:
    """A pin, where uv's lowest-direct would quietly pass over a bound that cannot be installed."""
    if not re.fullmatch(r"[\w.\[\],-]+>=[0-9.]+", requirement):
        sys.exit(f"pyproject.toml: {requirement} is not of the form NAME>=VERSION")
    return requirement.replace(">=", "==")


def pins() -> list[str]:
    optional = [requirement for extra in EXTRAS for requirement in PROJECT["optional-dependencies"][extra]]
    return [at_bound(requirement) for requirement in PROJECT["dependencies"] + optional]


def main(arguments: list[str]) -> None:
    """The test tools and the indirect dependencies are as new as the pins allow."""
    print(f"Python {OLDEST_PYTHON} in {VENV}, with", *pins(), flush=True)
    if not PYTHON.exists():
        run("uv", "venv", "--quiet", "--no-project", "--python", OLDEST_PYTHON, VENV)
    run(
        *("uv", "pip", "install", "--quiet", "--python", PYTHON, "--exact", "--upgrade"),
        *("--editable", ".[test]", "pip", *pins()),
    )
    run("pytest", "-n", "auto", *arguments, python=PYTHON)


if __name__ == "__main__":
    main(sys.argv[1:])
