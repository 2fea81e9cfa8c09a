"""Every library that users get has a lower bound that `dev.py lowest` can pin."""

import pytest

from tools import lowest
from tools.project import EXTRAS, PROJECT


def test_the_libraries_are_pinned_and_the_test_tools_are_not():
    pinned = dict(pin.split("==") for pin in lowest.pins())
    assert {"numpy", "dask[distributed]", "netCDF4", "river"} <= pinned.keys() and "pytest" not in pinned
    assert f"numpy>={pinned['numpy']}" in PROJECT["dependencies"]


def test_no_extra_for_users_is_left_out():
    assert set(PROJECT["optional-dependencies"]) - set(EXTRAS) == {"test", "lint", "tools"}


@pytest.mark.parametrize("requirement", ["numpy", "numpy>2", "numpy<3"])
def test_a_library_without_a_bound_is_refused(requirement):
    with pytest.raises(SystemExit, match="NAME>=VERSION"):
        lowest.at_bound(requirement)
