"""`profound events`. Standard output holds only what can be pasted or parsed."""

import json
import sys

from profound.cli.call import Call
from profound.cli.streams import begin_csv
from profound.clock import time_text
from profound.commands.events import Search, find_events
from profound.job.control.template import events_block
from profound.messages import UserError, say
from profound.text.cells import as_cell


def execute(call: Call) -> None:
    """Prints the events in the job's measurements: for the control file, as CSV or as JSON."""
    options, plan = call.options, call.with_gauges(call.job())
    search = Search(options.event_method == "stl", options.low, options.threshold, options.quantile)
    is_own = search.threshold is not None or search.quantile is not None
    if search.by_stl:
        if is_own:
            raise UserError(say("cli.needs_option", option="--threshold, --quantile", other="--method peaks"))
        call.require("statsmodels", "--method stl", "timeseries")
    with call.noting() as remarks:
        found = find_events(plan, search)
    for note in (note for note in remarks if note.key == "events.threshold" and not options.quiet):
        print(note.text(call.language), file=sys.stderr)
    if not found:
        key = "events.no_anomaly" if search.by_stl else "events.none_past" if is_own else "events.none"
        print(call.text(key), file=sys.stderr)
    if options.json or options.format == "json":
        rows = [
            {"begin": f.event.begin.isoformat(), "end": f.event.end.isoformat(), "extremes": f.extremes}
            for f in found
        ]
        print(json.dumps({"events": rows}, indent=2))
    elif options.format == "csv":
        begin_csv(gauge.name for gauge in plan.gauges)
        print(";".join(["Beginn", "Ende", *(as_cell(gauge.name) for gauge in plan.gauges)]))
        for one in found:
            extremes = (f"{one.extremes.get(gauge.name, -9999):.3f}" for gauge in plan.gauges)
            print(";".join([*map(time_text, one.event.seconds), *extremes]))
    elif found:
        print(events_block(plan.step_hours, [one.event for one in found], plan.language))
