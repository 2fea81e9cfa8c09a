"""`profound compare`."""

import math
from functools import partial
from pathlib import Path

from profound.cli.call import Call
from profound.cli.scores import model_names
from profound.cli.terminal import executor_of, print_table
from profound.commands.compare import compare_jobs
from profound.disk import write_whole
from profound.io.results.comparison import comparison_csv
from profound.io.results.endings import PAGE_ENDINGS, check_ending
from profound.io.results.outputs import output_path
from profound.messages import Language
from profound.methods.scores.losses import Comparison
from profound.paths import resolve
from profound.report.comparison_page import comparison_page, score_name
from profound.report.conclusion import conclusion
from profound.report.numbers import hours, number
from profound.text.files import encode_lines

_ENDINGS = (".csv", *PAGE_ENDINGS)


def execute(call: Call) -> None:
    """Compares two jobs, prints the scores, and writes them as a table and a page."""
    jobs = call.arguments.job_a, call.arguments.job_b
    second, first = (call.job(call.document(resolve(Path(), job))) for job in reversed(jobs))
    out = output_path(call.options.out_compare or ".")
    table, page = (call.output(str(file), first, second, endings=_ENDINGS) for file in _table_and_page(out))
    first, second = call.with_same_gauges([first, second])
    with call.noting() as found, executor_of(call, first, "profound.commands.compare") as executor:
        rows = compare_jobs(first, second, call.issued(), executor)
    remarks = [note.text(call.language) for note in found]
    write_whole(table, encode_lines(comparison_csv(rows)))
    said = conclusion(rows, model_names([first, second], [Path(job) for job in jobs]), call.language)
    write_whole(page, comparison_page(rows, jobs, said, call.issued(), remarks, call.language))
    if not call.options.quiet:
        print(*said, "", sep="\n")
        heads = ("gauge", "lead", "score", "pairs", "a", "b", "change", "interval", "p", "better")
        print_table(call, heads, [_cells(row, call.language) for row in rows], left=(0, 2))
    call.tell("compare.legend", first=jobs[0], second=jobs[1])
    if any(row.on_few_floods for row in rows):
        call.tell("scores.few_floods")
    if any(row.score == "CRPS" for row in rows):
        call.tell("compare.crps")
    call.tell("cli.written", file=[table, page])


def _table_and_page(out: Path) -> tuple[Path, Path]:
    """`out` names one of the two files, or else their folder."""
    ending = out.suffix.lower()
    if ending in PAGE_ENDINGS:
        return out.with_suffix(".csv"), out
    if not out.is_dir():
        check_ending(out, _ENDINGS)
    is_table = ending == ".csv" or (ending in (".txt", ".dat") and not out.is_dir())
    table = out if is_table else out / "comparison.csv"
    return table, table.with_suffix(".html")


def _cells(row: Comparison, language: Language) -> tuple[object, ...]:
    found, change = row.difference, row.difference.change
    spelt = partial(number, language=language, decimals=3)
    interval = "-" if math.isnan(change.low) else f"{spelt(change.low)} .. {spelt(change.high)}"
    start = row.gauge, hours(row.lead, language), score_name(row, language), row.count
    scores = map(spelt, (found.first, found.second, change.value))
    return *start, *scores, interval + "!" * row.on_few_floods, spelt(found.p_value), row.better
