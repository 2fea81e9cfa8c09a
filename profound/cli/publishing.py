"""What `bands` and `outlook` share: their three modes, their inputs, and how a judgement is shown."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from profound.cli.call import Call
from profound.cli.terminal import print_table
from profound.disk import write_whole
from profound.io.ingest.inputs import named_source
from profound.io.results.endings import PAGE_ENDINGS
from profound.job.plan import RunPlan
from profound.messages import Message, UserError, say
from profound.report.replay import PrintedJudgement, replay_page


def check_mode(call: Call) -> None:
    """Refuses what does not go with a look back, or only with one."""
    options, typed = call.options, call.given().flags
    looks_back = [f"--{name}" for name in ("replay", "recorded") if getattr(options, name)]
    others = [
        *looks_back[1:],
        *["--record"] * options.record,
        *["--observations"] * bool(options.observations),
    ]
    if looks_back and call.arguments.forecast_file is not None:
        raise UserError(say("replay.both", option=looks_back[0]))
    if looks_back and others:
        key = "replay.observations" if others[0] == "--observations" else "cli.exclusive"
        raise UserError(say(key, option=looks_back[0], other=others[0]))
    if looks_back and typed.get("max_age") is not None:
        raise UserError(say("cli.exclusive", option=looks_back[0], other="--max-age"))
    for name in ("delay", "until"):
        if typed.get(name) and not looks_back:
            raise UserError(say("cli.needs_option", option=f"--{name}", other="--replay"))


def with_named_inputs(call: Call, job: RunPlan) -> RunPlan:
    """Gives the job with the call's forecasts, if any, as its input, and with the call's measurements."""
    file, observations = call.arguments.forecast_file, call.options.observations
    return replace(
        call.with_gauges(job),
        forecasts=None if file is None else named_source(file, job.forecasts),
        measurements=named_source(observations, job.measurements) if observations else job.measurements,
    )


def tell_ages(call: Call, said: Sequence[Message]) -> list[str]:
    """Shows how old the newest forecasts are, on standard error, and gives that with the warnings, for a page."""
    ages = [note.text(call.language) for note in said if note.key.startswith("bands.newest")]
    for age in () if call.options.quiet else ages:
        print(age, file=sys.stderr)
    return [note.text(call.language) for note in said if note.is_warning]


def _print_accounts(call: Call, accounts: Sequence[PrintedJudgement], explanation: Sequence[Message]) -> None:
    """Prints each gauge's judgement, then how to read it, and last the verdicts."""
    for one in accounts:
        print("\n" + call.text("log.setting", name=one.name, value=one.title).strip(), *one.facts, sep="\n")
        for table in one.tables:
            print("\n" + call.text(f"replay.{table.name}"))
            print_table(call, table.heads, table.rows)
    print(
        "",
        *(line.text(call.language) for line in explanation),
        "",
        *(one.verdict for one in accounts),
        sep="\n",
    )


def show_judgement(
    call: Call,
    file: Path | None,
    accounts: Sequence[PrintedJudgement],
    explanation: Sequence[Message],
    said: Sequence[Message],
) -> None:
    """Writes the judgement's page if the `file` is one, and prints the judgement unless a file is all that is wanted."""
    if file and file.suffix.lower() in PAGE_ENDINGS:
        write_whole(file, replay_page(accounts, explanation, tell_ages(call, said), call.language))
    if file:
        call.tell("cli.written", file=file)
    if not (file and call.options.quiet):
        _print_accounts(call, accounts, explanation)
