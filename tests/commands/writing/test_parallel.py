"""Several processes, a Dask cluster on loopback, Ctrl-C and the progress bar."""

import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import redirect_stderr

import psutil
import pytest

from profound.cli import main, terminal
from profound.job.plan import MEASURES, Gauge
from tests import texts
from tests.jobs import COMMAND, control, make_job, process, refused, results, run, synthetic, write

GAUGES = tuple(Gauge(f"P{number}", (20.0, 30.0)) for number in range(40))
PLAN = {"gauges": GAUGES, "measures": MEASURES, "categorical": True, "hydrograph_formats": ("LILA",)}


def files(job):
    tables = {file.name: file.read_bytes() for file in job.glob("output/profound-store/*/*.parquet")}
    return results(job) | results(job, "*.lila") | tables


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    job = make_job(tmp_path_factory.mktemp("job"), **PLAN)
    run(job, "--jobs", 1)
    return files(job)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)


def start(job, *arguments, **options):
    return subprocess.Popen(
        [*COMMAND, "--quiet", "--lang", "en", *arguments],
        cwd=job,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def hear_ctrl_c():
    """A suite that was started in the background ignores it, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def is_at_work(job):
    return any(job.glob("output/.pf0-*/P3_*"))


@pytest.mark.parametrize("jobs", ["2", "3"])
def test_the_files_are_the_same_for_any_number_of_jobs(tmp_path, expected, jobs):
    done = process(make_job(tmp_path, **PLAN), "--jobs", jobs)
    assert done.returncode == 0 and files(tmp_path) == expected
    assert "\x1b" not in done.stderr + done.stdout and "%" not in done.stderr


def test_a_fault_in_a_worker_is_reported_like_any_other(tmp_path):
    forecasts, measurements = synthetic(names=["P0", "P1"])
    make_job(tmp_path, texts.lila(forecasts, unit="gallons"), measurements, gauges=GAUGES[:2])
    assert '"gallons"' in refused(tmp_path, "--jobs", 2) and not results(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.parametrize("how", ["ctrl-c", "kill", "kill a worker"])
def test_stopping_a_run_stops_all_workers_and_loses_nothing(tmp_path, expected, how):
    run(make_job(tmp_path, **PLAN))
    write(tmp_path / "vhs.txt", texts.lila(synthetic(2, [gauge.name for gauge in GAUGES])[0]))
    running = start(
        control(tmp_path, **PLAN, continuation=True),
        "--jobs",
        "3",
        start_new_session=True,
        preexec_fn=hear_ctrl_c,
    )
    wait_for(lambda: is_at_work(tmp_path))
    children = psutil.Process(running.pid).children()
    if how == "kill a worker":
        next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
    else:
        os.killpg(running.pid, signal.SIGINT) if how == "ctrl-c" else running.kill()
    errors = running.communicate(timeout=120)[1]
    assert (
        running.returncode == {"ctrl-c": 130, "kill": -9, "kill a worker": 2}[how]
        and "Traceback" not in errors
    )
    wait_for(lambda: not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in children))
    assert len(children) >= 2 and files(tmp_path) == expected


def test_a_terminal_gets_a_progress_bar(tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", -1)
    with redirect_stderr(Terminal()) as screen:
        assert main(["-C", str(make_job(tmp_path)), "--lang", "en"]) == 0
    assert "Evaluating" in screen.getvalue() and "100%" in screen.getvalue()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own that listens on loopback only."""
    pytest.importorskip("distributed", reason="needs the extra `cluster`")
    info, home = tmp_path / "scheduler.json", tmp_path / "elsewhere"
    home.mkdir()
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        str(info),
    ]
    options = {"scheduler": ["--port", "0"], "worker": ["--nthreads", "1", "--no-nanny"]}
    started = [
        subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options[role]],
            cwd=home,
            stderr=subprocess.DEVNULL,
        )
        for role in ("scheduler", "worker", "worker")
    ]
    try:
        wait_for(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        yield json.loads(info.read_text())["address"], started
    finally:
        for one in started:
            one.kill()
            one.wait()


def test_on_a_cluster_that_loses_a_worker_and_then_its_scheduler(tmp_path, expected, cluster):
    from distributed import Client

    address, (scheduler, worker, _) = cluster
    with Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    job = make_job(tmp_path / "job", **PLAN)
    running = start(job, "--scheduler", address)
    wait_for(lambda: is_at_work(job))
    worker.kill()
    assert not results(job)
    errors = running.communicate(timeout=300)[1]
    assert running.returncode == 0 and files(job) == expected, errors
    running = start(job, "--scheduler", address)
    wait_for(lambda: is_at_work(job))
    scheduler.kill()
    errors = running.communicate(timeout=300)[1]
    assert running.returncode == 2 and "Traceback" not in errors and files(job) == expected, errors


READING = (
    ["bands", "vhs.txt", "--method", "adaptive"],
    ["bands", "--replay"],
    ["stability"],
    ["report"],
    ["compare", ".", "."],
)


@pytest.mark.parametrize("where", ["--jobs", "--scheduler"])
def test_the_commands_that_read_give_the_same_anywhere(tmp_path, request, where):
    value = "2" if where == "--jobs" else request.getfixturevalue("cluster")[0]
    job = make_job(tmp_path / "job", gauges=GAUGES[:3])
    run(job)

    def given_by(*call):
        return run(job, *call), {page.name: page.read_bytes() for page in job.rglob("*.html")}

    for call in READING:
        assert given_by(*call, "--jobs", 1) == given_by(*call, where, value), call


def test_an_unreachable_scheduler_gives_a_clear_error(tmp_path):
    pytest.importorskip("distributed", reason="needs the extra `cluster`")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert f"{address} cannot be reached" in refused(make_job(tmp_path), "--scheduler", address)


def test_without_the_extra_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[cluster]"' in refused(make_job(tmp_path), "--scheduler", "unused")
