"""Finds `grammar/` and `templates/`: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    """Gives the folder `grammar` or `templates`."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name
