"""`profound add`."""

from dataclasses import replace

from profound.cli.call import Call
from profound.cli.changing import at_work
from profound.commands.add import add
from profound.io.ingest.inputs import named_source
from profound.io.ingest.sources import delivered_roles
from profound.job.plan import ROLES, RunPlan


def execute(call: Call) -> None:
    """Adds the named inputs to the archive. With neither input named, those of the control file."""
    named = dict(zip(ROLES, (call.options.forecasts, call.options.observations), strict=True))

    def with_inputs(plan: RunPlan) -> RunPlan:
        if not any(named.values()):
            return plan
        forecasts, measurements = (
            named_source(path, usual) if path else None
            for path, usual in zip(named.values(), (plan.forecasts, plan.measurements), strict=True)
        )
        return replace(plan, forecasts=forecasts, measurements=measurements)

    with at_work(call, with_inputs) as (plan, executor):
        roles = [role for role in ROLES if named[role]]
        add(plan, roles or delivered_roles(replace(plan, continuation=True)), executor)
    call.tell("store.added")
