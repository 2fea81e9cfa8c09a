"""A synthetic forecast centre: a river with one flood, its hourly deliveries, and what is given out."""

import math
import random

from tests import texts
from tests.jobs import at, event, make_job, run, write

START, REACH = 200, 6
ADAPTIVE = "--method", "adaptive"
_noise = random.Random(1)
FLOW = [
    round(18 + 3 * math.sin(h / 9) + 40 * math.exp(-(((h - 212) / 6) ** 2)) + _noise.uniform(-0.2, 0.2), 1)
    for h in range(240)
]
MODEL = [
    [
        round(FLOW[h + k] * (1 + 0.1 * math.sin(h / 13)) + _noise.gauss(0, 0.1 * k), 1)
        for k in range(1, REACH + 1)
    ]
    for h in range(len(FLOW) - REACH)
]


def issued(hours, name="Oberau"):
    return {name: {at(h): MODEL[h] for h in hours}}


def measured(hours, name="Oberau"):
    """`hours` may map each hour to another value than the true one."""
    values = hours if isinstance(hours, dict) else {h: FLOW[h] for h in hours}
    return {name: {at(h): value for h, value in values.items()}}


def centre(folder, last=START, **changes):
    """A job whose input ends at the hour `last`, before the flood."""
    hours = range(last + 1)
    return make_job(folder, issued(hours), measured(hours), events=(event(0, 400),), **changes)


def delivery(folder, forecasts=(), readings=(), name="Oberau"):
    """Writes the files, and gives the arguments of the `add` that takes them."""
    arguments = ["add"]
    for flag, file, data, hours in (
        ("--forecasts", "new.txt", issued, forecasts),
        ("--observations", "now.txt", measured, readings),
    ):
        if hours:
            write(folder / file, texts.lila(data(hours, name)))
            arguments += [flag, file]
    return arguments


def deliver(folder, forecasts=(), readings=(), name="Oberau"):
    return run(folder, *delivery(folder, forecasts, readings, name))


def written(folder, *flags):
    """The rows of the CSV file that `bands` writes, without the head."""
    run(folder, "bands", *flags, "--out", "bands.csv")
    return (folder / "bands.csv").read_bytes().splitlines()[1:]


def publish(folder, *flags):
    return written(folder, *ADAPTIVE, "--record", *flags)


def record_files(folder):
    return {file: file.read_bytes() for file in sorted(folder.glob("output/profound-record/*/*.jsonl"))}
