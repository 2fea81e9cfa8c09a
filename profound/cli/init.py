"""`profound init`."""

import os
from dataclasses import replace

from profound.cli.call import Call
from profound.commands.ensemble_guess import also_as_ensemble
from profound.commands.init import EXAMPLE, propose, source_for
from profound.disk import write_whole
from profound.job.control.load import checked, find_control_file
from profound.job.control.template import control_text
from profound.job.plan import Columns
from profound.job.settings import JOB_SETTINGS
from profound.job.settings_text import settings_lines
from profound.messages import Place, UserError, say
from profound.text.files import encode_lines


def execute(call: Call) -> None:
    """Writes the control file, and beside it the settings file with the flags that were given."""
    options, file, given = call.options, find_control_file(call.control_file), call.given()
    if file.exists() and not options.force:
        raise UserError(say("init.exists").at(Place(file)))
    if bool(options.forecasts) != bool(options.observations):
        raise UserError(say("init.both"))
    plan = replace(
        EXAMPLE,
        language="fr" if call.language == "fr" else "de",
        quantity=options.quantity or "Q",
        **given.job_settings(),
    )
    checked(plan)
    values = {name: value for name, value in given.flags.items() if name in (*JOB_SETTINGS, "lang")}
    if options.forecasts and options.observations:
        named = given.file.columns
        plan = replace(
            plan,
            forecasts=source_for(options.forecasts, named.get("forecasts", Columns())),
            measurements=source_for(options.observations, named.get("observations", Columns())),
        )
        with call.noting():
            _, fitted = also_as_ensemble(lambda own: checked(propose(own, options.quantity)), plan)
        if fitted.ensemble != plan.ensemble:
            call.tell("init.ensemble")
            values["ensemble"] = fitted.ensemble
        plan = fitted
    lines = settings_lines(values, given.file, plan.gauges[0].name, call.language)
    write_whole(given.file.text.file, os.linesep.join([*lines, ""]).encode())
    write_whole(
        file, encode_lines(control_text(plan, call.language, proposed=bool(options.forecasts)).splitlines())
    )
    key = "init.fitted" if options.forecasts else "init.example"
    call.tell(key, files=[file, given.file.text.file], gauges=[gauge.name for gauge in plan.gauges])
