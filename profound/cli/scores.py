"""`profound scores`."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from profound.cli.call import Call
from profound.cli.terminal import executor_of, print_rows
from profound.commands.scores import ask
from profound.disk import write_whole
from profound.io.results.endings import PAGE_ENDINGS
from profound.io.results.score_table import Table, score_table
from profound.io.results.table_files import Part, json_pieces, write_csv, write_table
from profound.job.plan import RunPlan
from profound.messages import Message
from profound.methods.questions.answer import Answer
from profound.methods.questions.question import question_of
from profound.paths import resolve
from profound.report.score_tables import score_list, score_tables
from profound.report.scores_page import scores_page

_ENDINGS = (".csv", ".xlsx", ".parquet", ".json", *PAGE_ENDINGS)
_MOST_ROWS = 1000


def execute(call: Call) -> None:
    """Answers the call's question, in the terminal or in a file."""
    options = call.options
    if options.list_scores:
        call.adopt_language()
        print_rows(*score_list(call.language), left=range(5))
        return
    paths = [resolve(Path(), name) for name in call.arguments.models] or [call.control_file]
    jobs = [call.job(call.document(path)) for path in reversed(paths)][::-1]  # the first gives the language
    file = call.output(options.out_scores, *jobs, endings=_ENDINGS) if options.out_scores else None
    question, chosen = question_of(options), call.with_same_gauges(jobs)
    with call.noting() as said, executor_of(call, chosen[0], "profound.commands.scores") as executor:
        answer = ask(chosen, model_names(jobs, paths), question, executor)
    if file:
        _write(call, file, answer, said)
    if options.json:
        table = score_table(answer.question, answer.models, answer.rows)
        text = b"".join(json_pieces(list(table), [_part(table)], "\n")).decode()
        print(text if text.isascii() else json.dumps(json.loads(text)))  # any code page can show escapes
    elif not file:
        for heads, rows, labels in score_tables(answer, call.language):
            print_rows(heads, rows[:_MOST_ROWS], left=range(labels))
            print(*[call.text("scores.more_rows", count=len(rows) - _MOST_ROWS)] * (len(rows) > _MOST_ROWS))
    for remark in () if options.quiet else answer.remarks:
        print(remark.text(call.language), file=sys.stderr if options.json else sys.stdout)
    if file and not options.json:
        call.tell("cli.written", file=file)


def model_names(jobs: Sequence[RunPlan], paths: Sequence[Path]) -> list[str]:
    """Names jobs by their folders, or where these are the same, by the paths as they were typed."""
    names = [job.folder.resolve().name for job in jobs]
    return [
        name if names.count(name) == 1 else path.as_posix() for name, path in zip(names, paths, strict=True)
    ]


def _part(table: Table) -> Part:
    return Part([np.array(cells, object) for cells in table.values()])


def _write(call: Call, file: Path, answer: Answer, said: Sequence[Message]) -> None:
    if file.suffix.lower() in PAGE_ENDINGS:
        write_whole(file, scores_page(answer, [note.text(call.language) for note in said], call.language))
        return
    table = score_table(answer.question, answer.models, answer.rows)
    if file.suffix.lower() in _ENDINGS[1:]:
        write_table(file, "scores", list(table), [_part(table)])
    else:
        write_csv(
            file,
            list(table),
            [_part(table)],
            [*answer.models, *filter(None, answer.units)],
            marks_missing=False,
        )
