"""`profound init`."""

from dataclasses import replace

from profound.cli.call import Call
from profound.commands.ensemble_guess import also_as_ensemble
from profound.commands.init import EXAMPLE, propose, source_for
from profound.disk import write_whole
from profound.job.control.load import checked, find_control_file
from profound.job.control.template import control_text
from profound.messages import Place, UserError, say
from profound.text.files import encode_lines


def execute(call: Call) -> None:
    options, file = call.options, find_control_file(call.control_file)
    if file.exists() and not options.force:
        raise UserError(say("init.exists").at(Place(file)))
    if bool(options.forecasts) != bool(options.observations):
        raise UserError(say("init.both"))
    plan = replace(
        EXAMPLE, language="fr" if call.language == "fr" else "de", quantity=options.quantity or "Q"
    )
    if options.forecasts:
        plan = replace(
            plan,
            forecasts=source_for(options.forecasts),
            measurements=source_for(options.observations),
            **call.flags(),
        )
        with call.noting():
            _, plan = also_as_ensemble(lambda own: checked(propose(own, options.quantity)), plan)
    write_whole(
        file, encode_lines(control_text(plan, call.language, proposed=bool(options.forecasts)).splitlines())
    )
    if options.forecasts:
        if plan.ensemble and not options.ensemble:
            call.tell("init.ensemble")
            options.ensemble = plan.ensemble
        command = " ".join(["profound", *call.flag_words()])
        call.tell("init.fitted", file=file, gauges=[gauge.name for gauge in plan.gauges], command=command)
    else:
        call.tell("init.example", file=file)
