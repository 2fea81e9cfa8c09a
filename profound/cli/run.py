"""`profound`: the job, as profound.exe runs it."""

from pathlib import Path
from typing import TYPE_CHECKING

from profound.cli.call import Call
from profound.cli.terminal import number, print_table, progress_bar
from profound.clock import hours_text
from profound.control.load import with_call_events
from profound.evaluation.processes import loading_modules
from profound.evaluation.runners import open_runner
from profound.messages import Message
from profound.paths import resolve
from profound.result_files.log import logged

if TYPE_CHECKING:
    from profound.evaluation.headlines import Headline

_MOST_ROWS = 40


def execute(call: Call) -> None:
    document, options = call.document(), call.options
    notes: list[Message] = []
    try:
        with logged(Path(), call.language) as notes:
            plan = with_call_events(call.plan(notes, document), options.dates)
            with open_runner(plan, options.jobs, options.scheduler) as runner:
                with loading_modules():  # only now, so that the workers load at the same time
                    from profound.evaluation import pipeline
                with progress_bar(call) as progress:
                    headlines = pipeline.run(plan, notes, runner, progress)
    finally:
        call.warn_of(notes)
    if not options.quiet:
        _print_headlines(call, headlines)
    call.tell("log.done", folder=resolve(plan.folder, plan.statistics_folder))
    if options.report:
        from profound.cli import report

        report.execute(call)


def _print_headlines(call: Call, headlines: list["Headline"]) -> None:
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
