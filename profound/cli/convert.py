"""`profound convert`."""

from pathlib import Path

from profound.cli.call import Call
from profound.cli.terminal import progress_bar
from profound.clock import hours_to_seconds, is_whole_minutes
from profound.commands.convert import ENDINGS, Conversion, convert
from profound.io.formats.batches import Reading
from profound.io.formats.detection import format_of
from profound.job.plan import Role
from profound.messages import UserError, say
from profound.paths import input_files

_ROLES: dict[str, Role] = {"forecasts": "forecast", "measurements": "measurement"}


def execute(call: Call) -> None:
    """Converts a file of hydrographs into another format."""
    options = call.options
    files = input_files(Path(), call.arguments.source, stem=options.source_format == "WSV")
    file = call.output(call.arguments.target, endings=[*ENDINGS, ".gz"], inputs=files)
    target = options.target_format or ENDINGS.get(Path(file.name.lower().removesuffix(".gz")).suffix)
    if not target:
        raise UserError(say("convert.ending", file=file, endings=list(ENDINGS)))
    if not is_whole_minutes(options.step):
        raise UserError(say("plan.step", step=options.step))
    source = options.source_format or format_of(files[0], Path())
    with call.noting() as found, progress_bar(call) as progress:
        advance = progress("run.reading", sum(one.stat().st_size for one in files))
        reading = Reading(_ROLES.get(options.only or ""), hours_to_seconds(options.step), advance=advance)
        picks = (call.given().values().get(name, ()) for name in ("members", "parameters", "picks"))
        series, rows = convert(
            Conversion(files, source, target, reading, options.quantity or "", *picks), file
        )
    for note in (note for note in found if not note.is_warning):
        call.tell(note.key, **note.fields)
    call.tell("convert.done", file=file, source=source, target=target, series=series, rows=rows)
