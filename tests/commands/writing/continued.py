"""Jobs that are run event by event or all at once."""

import re

from profound.job.plan import MEASURES, Lead
from tests.jobs import (
    control,
    make_job,
    results,
    run,
    stamps,
)

BASE = {"events_from_call": True, "measures": ("AbsAbw", "QuadAbw", "Lag"), "categorical": True}
METHODS = {
    "blfu": BASE | {"case_method": "blfu", "categorical": False},
    "iksms": BASE | {"strict": True},
    "old": BASE | {"case_method": "iksms-alt"},
    "maxima": BASE
    | {
        "evaluation": "maxima",
        "leads": (Lead(4.0, start=1.0), Lead(8.0, start=5.0)),
        "measures": MEASURES[:5],
    },
    "windows": BASE | {"windows": True, "leads": (Lead(1.0, 1.0), Lead(6.0, 3.0))},
}
EVENTS = [(3, 30), (31, 55), (70, 118)]
STORE = "output/profound-store"


def one_by_one(folder, events, data=(), **plan):
    make_job(folder, *data, **plan)
    for number, period in enumerate(events):
        run(control(folder, **plan, continuation=number > 0), *stamps(*period))
    return folder


def at_once(folder, events, data=(), **plan):
    run(make_job(folder, *data, **plan), *stamps(*(hour for period in events for hour in period)))
    return folder


def balance(folder):
    return {
        name: data for name, data in results(folder).items() if re.search("Rang|Kategorisch|protokoll", name)
    }


def everything(folder):
    return {
        file: file.read_bytes()
        for file in folder.rglob("*")
        if file.is_file() and file.suffix not in (".log", ".str")
    }
