"""`profound`: the job, as profound.exe runs it."""

from pathlib import Path

from profound import pipeline
from profound.cli.call import Call
from profound.cli.terminal import number, print_table, progress_bar
from profound.clock import hours_text
from profound.control.load import with_call_events
from profound.messages import Message
from profound.output.log import logged
from profound.store.publishing import statistics_folder
from profound.work.gauge import Headline

_MOST_ROWS = 40


def execute(call: Call) -> None:
    document = call.document()
    notes: list[Message] = []
    try:
        with logged(Path(), call.language) as notes, progress_bar(call) as progress:
            plan = with_call_events(call.plan(notes, document), call.options.dates)
            headlines = pipeline.run(plan, notes, call.options.jobs, call.options.scheduler, progress)
    finally:
        call.warn_of(notes)
    if not call.options.quiet:
        _print_headlines(call, headlines)
    call.tell("log.done", folder=statistics_folder(plan))


def _print_headlines(call: Call, headlines: list[Headline]) -> None:
    """Of a long table: the first, middle and last lead, of as many gauges as fit."""
    shown = headlines
    if len(headlines) > _MOST_ROWS:
        leads = sorted({row.lead for row in headlines})
        few = {leads[0], leads[len(leads) // 2], leads[-1]}
        shown = [row for row in headlines if row.lead in few][: _MOST_ROWS // len(few) * len(few)]
    rows = [(r.gauge, hours_text(r.lead), r.pairs, number(r.bias), number(r.mean_error)) for r in shown]
    print_table(call, ("gauge", "lead", "pairs", "bias", "mean_error"), rows)
    call.tell("run.sign")
    if len(shown) < len(headlines):
        call.tell("run.more_rows", count=len(headlines) - len(shown))
