import pytest
from hypothesis import HealthCheck, settings

from profound.messages import notes
from tests.jobs import SHARED
from tests.windows import imposed

OPERATIONAL = ("archive", "writing", "windows")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def no_language_from_outside(monkeypatch):
    monkeypatch.delenv("PROFOUND_LANG", raising=False)


@pytest.fixture(autouse=True)
def notes_of_internal_calls():
    """A test that calls a reader or method directly has no command to collect what those note."""
    with notes.collected():
        yield


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference material in ../shared is absent")
    return SHARED


def pytest_addoption(parser):
    parser.addoption(
        "--windows",
        choices=("operational", "all", "none"),
        default="operational",
        help="which tests run under Windows' rules, besides those that ask for them",
    )


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    with imposed(tmp_path_factory.getbasetemp()) as imitation:
        yield imitation


@pytest.fixture(scope="module", autouse=True)
def operational_tests_follow_windows(request):
    chosen = request.config.getoption("--windows")
    if chosen == "all" or (chosen == "operational" and request.path.parent.name in OPERATIONAL):
        request.getfixturevalue("windows")
