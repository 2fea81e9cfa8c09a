"""Writes the sample jobs. All their data is synthetic: made-up rivers, from fixed seeds."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from profound.clock import HOUR, stamp_text, time_text, to_seconds
from profound.commands.init import EXAMPLE
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.gmd.layout import load_layout
from profound.io.formats.gmd.writer import gmd_block
from profound.io.formats.lila.blocks import lila_block
from profound.io.formats.wsv import wsv_lines
from profound.job.control.template import control_text
from profound.job.plan import MEASURES, Event, Gauge, Lead, RunPlan, Source

HERE = Path(__file__).parent
START = to_seconds(datetime(2024, 1, 1))
NOTE = "Synthetic sample data, made by make_samples.py. No real gauge."
Archive = tuple[list[Hydrograph], list[list[Hydrograph]]]


def river(rng: np.random.Generator, hours: int) -> np.ndarray:
    """A base flow of about 1, and flood waves that rise fast and recede slowly."""
    rain = rng.gamma(1.2, 60, hours) * (rng.random(hours) < 0.012)
    age = np.arange(200.0)
    wave = age**2.2 * np.exp(-age / 7) + 12 * age * np.exp(-age / 45) / 45
    return 1 + np.convolve(rain, wave / wave.sum())[:hours] + 0.03 * np.sin(np.arange(hours) / 3.8)


def forecast(rng: np.random.Generator, flow: np.ndarray, at: int, reach: int) -> np.ndarray:
    """The true flow with an error in timing and one in size, both growing with the lead."""
    lead = np.arange(reach + 1)
    timing = rng.normal(0.4, 1.5) * np.minimum(lead / 12, 1)
    size = np.cumsum(np.append(0, rng.normal(-0.0012, 0.018, reach)))
    return np.interp(at + lead - timing, np.arange(len(flow)), flow) * np.exp(size)


def archive(
    seed: int, sizes: dict[str, float], days: int, every: int, reach: int, quantity: str = "Q"
) -> Archive:
    """The measurements of each gauge, and for each issue time the forecasts of all gauges."""
    rng, hours = np.random.default_rng(seed), days * 24 + reach + 1
    time = START + np.arange(hours) * HOUR
    flows = {name: river(rng, hours) for name in sizes}

    def series(name: str, origin: str, first: int, flow: np.ndarray) -> Hydrograph:
        unit = "m3/s" if quantity == "Q" else "cm"
        value = np.round(sizes[name] * flow, 2) if quantity == "Q" else np.round(sizes[name] * flow**0.55)
        return Hydrograph(Label(name, origin, quantity, unit), time[first : first + len(flow)], value)

    measured = [series(name, "mes", 0, flow) for name, flow in flows.items()]
    measured[0].value[300:307] = np.nan
    issued = [
        [series(name, "vhs", at, forecast(rng, flow, at, reach)) for name, flow in flows.items()]
        for at in range(0, days * 24, every)
    ]
    return measured, issued


def write(job: str, name: str, lines: list[str]) -> None:
    file = HERE / job / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def control(job: str, plan: RunPlan) -> None:
    comments = "fr" if plan.language == "fr" else "en"
    write(job, "profound.str", [*control_text(plan, comments).splitlines(), "*", f"* {NOTE}"])


def lila_job(job: str, plan: RunPlan, data: Archive) -> None:
    control(job, plan)
    lila_inputs(job, data)


def lila_inputs(job: str, data: Archive) -> None:
    for name, blocks in (("mes", [data[0]]), ("vhs", data[1])):
        lines = [line for block in blocks for line in lila_block(block)]
        write(job, f"input/{name}.lila", [f"Gesamtkommentar;{NOTE};", *lines])


def period(first: tuple[int, int], last: tuple[int, int]) -> Event:
    return Event(datetime(2024, *first), datetime(2024, *last, 23))


def leads(*hours: float) -> tuple[Lead, ...]:
    return tuple(Lead(float(lead)) for lead in hours)


def lila_jobs() -> None:
    plan = replace(EXAMPLE, events=(period((1, 2), (1, 30)),))
    upper, lower = Gauge("Oberbach", (25.0, 45.0)), Gauge("Unterfeld", (70.0, 130.0))
    both = replace(
        plan,
        gauges=(upper, lower),
        events=(period((1, 2), (2, 14)), period((2, 15), (3, 30))),
        leads=leads(1, 3, 6, 12, 18, 24),
        polynomials=True,
    )
    demo_job(both, archive(3, {"Oberbach": 14, "Unterfeld": 40}, 90, 6, 24))
    blfu = replace(both, gauges=(upper,), events=plan.events, case_method="blfu", measures=MEASURES)
    blfu = replace(
        blfu, categorical=False, merged_ranges=(), hydrograph_formats=("LILA",), hydrograph_errors=True
    )
    lila_job("blfu-polynomials", blfu, archive(5, {"Oberbach": 14}, 30, 6, 24))
    ranges = (Lead(24.0, start=1.0), Lead(48.0, start=25.0))
    maxima = replace(plan, gauges=(upper,), evaluation="maxima", leads=ranges, strict=True)
    lila_job("early-warning-maxima", maxima, archive(6, {"Oberbach": 14}, 30, 12, 48))
    levels = replace(
        plan, gauges=(Gauge("Steinfurt", (150.0, 200.0)),), quantity="W", crests=True, windows=True
    )
    levels = replace(
        levels, leads=(Lead(6.0, 1.0), Lead(12.0, 2.0), Lead(24.0, 3.0)), measures=("AbsAbw", "Lag")
    )
    lila_job("levels-crests", levels, archive(7, {"Steinfurt": 110}, 30, 12, 24, "W"))
    french = replace(plan, gauges=(Gauge("Pont-à-Vallée", (25.0, 45.0)),), language="fr")
    lila_job("francais", french, archive(8, {"Pont-à-Vallée": 14}, 30, 12, 24))
    nightly_job(replace(plan, gauges=(upper,), events=(), events_from_call=True, continuation=True))


def demo_job(plan: RunPlan, data: Archive) -> None:
    """With named levels, and the last forecasts before Oberbach's highest flood of March reaches the first."""
    lila_job("iksms-contingency", plan, data)
    flow = data[0][0].value
    crest = 60 * 24 + int(np.argmax(flow[60 * 24 :]))
    before = int(np.flatnonzero(flow[:crest] < plan.gauges[0].thresholds[0])[-1])
    lines = lila_block(data[1][before // 6])
    write("iksms-contingency", "input/before-flood.lila", [f"Gesamtkommentar;{NOTE};", *lines])
    settings = [f"# {NOTE}"]
    for gauge in plan.gauges:
        levels = ", ".join(f'"Meldestufe {n}" = {value:g}' for n, value in enumerate(gauge.thresholds, 1))
        settings += ["", f"[gauge.{gauge.name}]", 'group = "Synthetic river"', f"levels = {{ {levels} }}"]
    write("iksms-contingency", "profound.toml", settings)


def nightly_job(plan: RunPlan) -> None:
    """An export for each of seven days, which holds only that day's forecasts and measurements."""
    control("nightly", plan)
    (measured,), issued = archive(9, {"Oberbach": 14}, 7, 6, 24)
    for day in range(7):
        hours = slice(24 * day, 24 * day + 24)
        blocks = {
            "mes": [[replace(measured, time=measured.time[hours], value=measured.value[hours])]],
            "vhs": issued[4 * day : 4 * day + 4],
        }
        for name, own in blocks.items():
            lines = [f"Gesamtkommentar;{NOTE};", *(line for block in own for line in lila_block(block))]
            write("nightly", f"exports/{stamp_text(measured.time[hours][0])[:8]}/{name}.lila", lines)


def other_formats() -> None:
    plan = replace(EXAMPLE, events=(period((1, 2), (1, 20)),))
    (measured,), issued = archive(10, {"Oberbach": 14}, 20, 6, 24)
    gauge = Gauge("Oberbach", (25.0, 45.0), measurement_name="Oberbach", code="OBER")
    sources = {"forecasts": Source("input\\vhs.csv", "CSV"), "measurements": Source("input\\mes.gmd", "GMD")}
    control("csv-gmd", replace(plan, gauges=(gauge,), hydrograph_formats=("GMD", "HMZ"), **sources))
    rows = [";".join(["Oberbach", time_text(one.time[0]), *map(str, one.value[1:])]) for (one,) in issued]
    write("csv-gmd", "input/vhs.csv", [NOTE, ";".join(["Pegel", "VZP", *map(str, range(1, 25))]), *rows])
    measured = replace(measured, label=measured.label._replace(code="OBER"), comment=NOTE)
    write("csv-gmd", "input/mes.gmd", list(gmd_block(measured, load_layout(HERE))))

    (measured,), issued = archive(11, {"STEINFURT": 110}, 10, 24, 24, "W")
    gauge = Gauge("Steinfurt", (150.0, 200.0), measurement_name="STEINFURT", code="STEI")
    sources = {
        "forecasts": Source("input\\Synthetic", "WSV"),
        "measurements": Source("input\\mes.txt", "WSV"),
    }
    control("wsv", replace(plan, gauges=(gauge,), quantity="W", events=(period((1, 1), (1, 10)),), **sources))
    for (one,) in issued:
        listed = replace(one, label=one.label._replace(code="STEI"), issue=int(one.time[0]))
        write("wsv", f"input/Synthetic.{stamp_text(listed.issue)}", list(wsv_lines([listed])))
    write("wsv", "input/mes.txt", list(wsv_lines([measured])))


def ensemble_job() -> None:
    """Ten members that share an error of the model, and so lie too close together."""
    rng, days, reach = np.random.default_rng(12), 60, 48
    flow, steps = river(rng, days * 24 + reach + 1), range(12, reach + 1, 12)
    rows = [f"# {NOTE}", "station;issue_time;valid_time;member;value"]
    for at in range(0, days * 24, 24):
        shared = forecast(rng, flow, at, reach)
        for member in range(1, 11):
            values = 14 * shared * np.exp(np.cumsum(np.append(0, rng.normal(0, 0.014, reach))))
            start = f"Oberbach;{time_text(START + at * HOUR)}"
            rows += [f"{start};{time_text(START + (at + h) * HOUR)};{member};{values[h]:.2f}" for h in steps]
    write("ensemble", "input/vhs.csv", rows)
    time = START + np.arange(len(flow)) * HOUR
    measured = Hydrograph(Label("Oberbach", "mes", "Q", "m3/s"), time[::12], np.round(14 * flow[::12], 2))
    write("ensemble", "input/mes.lila", [f"Gesamtkommentar;{NOTE};", *lila_block([measured])])
    plan = replace(EXAMPLE, gauges=(Gauge("Oberbach", (25.0, 45.0)),), leads=leads(*steps), step_hours=12.0)
    sources = {"forecasts": Source("input\\vhs.csv", "CSV")}
    control("ensemble", replace(plan, events=(period((1, 1), (2, 29)),), **sources))


def yearly_jobs() -> None:
    """Two models for two water years. Both err less in the second, and more in summer; `b` flattens floods."""
    rng, days, first = np.random.default_rng(13), 731, START - 426 * 24 * HOUR
    sizes, groups = {"Oberbach": 14, "Unterfeld": 40, "Steinfurt": 25}, ("Bergland", "Flachland", "Flachland")
    flows = {name: river(rng, days * 24 + 1)[::24] for name in sizes}
    times = [time_text(first + day * 24 * HOUR) for day in range(days + 1)]
    noise = np.where(np.arange(days) < 365, 1, 0.6) * np.where(np.arange(days) % 365 // 92 == 2, 2, 1)
    measured = [
        f"{name};{time};{sizes[name] * value:.1f}"
        for name, flow in flows.items()
        for time, value in zip(times, flow, strict=True)
    ]
    write("yearly", "mes.csv", [f"# {NOTE}", "station;time;value", *measured])
    plan = replace(
        EXAMPLE,
        gauges=tuple(Gauge(name, (1.5 * size, 3.0 * size)) for name, size in sizes.items()),
        leads=leads(24),
        step_hours=24.0,
        events=(Event(datetime(2022, 11, 1), datetime(2024, 10, 31, 23)),),
        forecasts=Source("vhs.csv", "CSV"),
        measurements=Source("..\\mes.csv", "CSV"),
    )
    for model, spread, flattening in (("a", 0.08, 0), ("b", 0.04, 0.4)):
        rows, settings = [f"# {NOTE}", "Pegel;VZP;24"], [f"# {NOTE}"]
        for (name, flow), group in zip(flows.items(), groups, strict=True):
            errors = rng.normal(0, spread * noise * (2 if group == "Bergland" else 1))
            values = sizes[name] * (flow[1:] - flattening * np.maximum(flow[1:] - 2.5, 0)) * np.exp(errors)
            rows += [f"{name};{time};{value:.1f}" for time, value in zip(times[:-2], values, strict=False)]
            settings += ["", f"[gauge.{name}]", f'group = "{group}"']
        control(f"yearly/{model}", plan)
        write(f"yearly/{model}", "vhs.csv", rows)
        write(f"yearly/{model}", "profound.toml", settings)


def shared_export(sample: str, data: Archive) -> RunPlan:
    """Writes the inputs for the jobs in a sample's subfolders, and gives a plan that reads them from there."""
    lila_inputs(sample, data)
    return replace(
        EXAMPLE,
        leads=leads(6, 12, 24),
        forecasts=Source("..\\input\\vhs.lila", "LILA"),
        measurements=Source("..\\input\\mes.lila", "LILA"),
    )


def discharge_and_level_jobs() -> None:
    """One export with both quantities. They share a seed, so each level belongs to its discharge."""
    days = 40
    flows = archive(14, {"Oberbach": 14, "Unterfeld": 40}, days, 12, 24)
    levels = archive(14, {"Oberbach": 80, "Unterfeld": 150}, days, 12, 24, "W")
    hours = days * 24  # Later measurements would make the newest forecast look old.
    measured = [replace(one, time=one.time[:hours], value=one.value[:hours]) for one in flows[0] + levels[0]]
    issued = [q + w for q, w in zip(flows[1], levels[1], strict=True)]
    plan = replace(shared_export("discharge-and-level", (measured, issued)), events=(period((1, 2), (2, 9)),))
    gauges = Gauge("Oberbach", (25.0, 45.0)), Gauge("Unterfeld", (70.0, 130.0))
    control("discharge-and-level/discharge", replace(plan, gauges=gauges))
    gauges = Gauge("Oberbach", (110.0, 150.0)), Gauge("Unterfeld", (200.0, 290.0))
    control("discharge-and-level/level", replace(plan, gauges=gauges, quantity="W"))


def two_models_jobs() -> None:
    """One export with the forecasts of two models. The new one has half the old one's error."""
    rng, days, reach = np.random.default_rng(15), 45, 24
    flow = river(rng, days * 24 + reach + 1)
    time = START + np.arange(len(flow)) * HOUR

    def issued(at: int, model: str, share: float) -> Hydrograph:
        span = slice(at, at + reach + 1)
        value = flow[span] + share * (forecast(rng, flow, at, reach) - flow[span])
        label = Label("Oberbach", "vhs", "Q", "m3/s", traits=(("Modell", model),))
        return Hydrograph(label, time[span], np.round(14 * value, 2))

    shares = {"old": 1.0, "new": 0.5}
    measured = Hydrograph(Label("Oberbach", "mes", "Q", "m3/s"), time, np.round(14 * flow, 2))
    blocks = [[issued(at, *model) for model in shares.items()] for at in range(0, days * 24, 12)]
    plan = shared_export("two-models", ([measured], blocks))
    plan = replace(plan, gauges=(Gauge("Oberbach", (25.0, 45.0)),), events=(period((1, 2), (2, 14)),))
    for model in shares:
        control(f"two-models/{model}", plan)
        write(f"two-models/{model}", "profound.toml", [f"# {NOTE}", f'pick = ["{model}"]'])


def rating_curve_job() -> None:
    """From 1 July, a new rating curve gives Oberbach a quarter more discharge. The model does not follow."""
    rng, days, reach, step = np.random.default_rng(16), 274, 24, 12
    change = to_seconds(datetime(2024, 7, 1))
    measured, issued = [f"# {NOTE}", "station;time;value"], [f"# {NOTE}", "Pegel;VZP;12;24"]
    for name, size, factor in (("Oberbach", 14, 1.25), ("Unterfeld", 40, 1.0)):
        flow = size * river(rng, days * 24 + reach + 1)
        for at in range(0, days * 24, step):
            time, values = START + at * HOUR, forecast(rng, flow, at, reach)[step::step]
            measured.append(f"{name};{time_text(time)};{flow[at] * (factor if time >= change else 1):.2f}")
            issued.append(";".join([name, time_text(time), *(f"{value:.2f}" for value in values)]))
    write("rating-curve", "input/mes.csv", measured)
    write("rating-curve", "input/vhs.csv", issued)
    plan = replace(
        EXAMPLE,
        gauges=(Gauge("Oberbach", (25.0, 45.0)), Gauge("Unterfeld", (70.0, 130.0))),
        leads=leads(12, 24),
        step_hours=float(step),
        events=(period((1, 2), (9, 30)),),
        forecasts=Source("input\\vhs.csv", "CSV"),
        measurements=Source("input\\mes.csv", "CSV"),
    )
    control("rating-curve", plan)


if __name__ == "__main__":
    lila_jobs()
    other_formats()
    ensemble_job()
    yearly_jobs()
    discharge_and_level_jobs()
    two_models_jobs()
    rating_curve_job()
