"""Which of the series in the input belong to a gauge (manual 3.1.1, 3.2)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from profound.control.plan import Gauge, Role, RunPlan, Source
from profound.formats.gmd_layout import FORECAST_MARKS, MARK_AT
from profound.formats.series import Label
from profound.messages import Message, UserError, say, warn
from profound.spelling import closest, loose


def key_of(name: str) -> str:
    return " ".join(loose(name).split())


def wanted_names(gauge: Gauge, role: Role, source: Source) -> list[str]:
    """What to look for, in order of preference."""
    own = gauge.forecast_name if role == "forecast" else gauge.measurement_name
    if source.format == "GMD" and source.by_code:
        return [gauge.code]
    if source.format == "LILA":  # profound.exe ignores the designation, so control files may hold a stale one
        return list(dict.fromkeys(filter(None, (own, gauge.name))))
    return [gauge.code] * (source.format == "WSV" and bool(gauge.code)) + [own or gauge.name]


def names_of(label: Label, source: Source) -> tuple[str, ...]:
    """The names that a series answers to, the most telling first."""
    if source.format == "LILA":
        return (label.name,)
    if source.format == "GMD":
        return (label.code,) if source.by_code else (label.alias, label.name)
    return label.name, label.code, label.alias


def search_keys(plan: RunPlan, role: Role, source: Source) -> set[str]:
    """A series with none of these names belongs to no gauge, and need not be kept."""
    names = [name for gauge in plan.gauges for name in wanted_names(gauge, role, source)]
    return {key_of(name) for name in (*names, *map(_without_mark, names))}


def _without_mark(name: str) -> str:
    if name[MARK_AT:].lower() in FORECAST_MARKS:
        return name[:MARK_AT].strip()
    base, _, mark = name.rpartition(" ")
    return base.strip() if base and mark.lower() in FORECAST_MARKS else name


def has_role(label: Label, role: Role, plan: RunPlan, source: Source) -> bool:
    """Whether origin and quantity let the series serve as forecast or as measurement."""
    named = any(loose(label.parameter) == loose(parameter) for parameter in plan.parameters)
    if label.quantity not in (plan.quantity, "") and (not named or label.quantity in ("Q", "W")):
        return False
    by_code = source.format == "GMD" and source.by_code
    if role == "forecast":
        joined = label.origin == "mes+vhs" and plan.issue_from_comment
        return (label.origin == "vhs" or joined) and (bool(label.mark) or not by_code)
    if by_code and label.mark and (label.origin == "mes" or label.mark == "s+v"):
        return False
    return label.origin in ("mes", "mes+vhs")


def select(
    plan: RunPlan,
    role: Role,
    source: Source,
    labels: Sequence[Label],
    all_names: Iterable[str],
    notes: list[Message],
) -> dict[str, list[Label]]:
    """For each gauge's name, its series among `labels`, all of which have that role."""
    by_key: dict[str, list[Label]] = defaultdict(list)
    for label in labels:
        for key in {key_of(name) for name in names_of(label, source) if name}:
            by_key[key].append(label)
    taken = {name for gauge in plan.gauges for name in wanted_names(gauge, role, source)}
    chosen = {}
    for gauge in plan.gauges:
        wanted = wanted_names(gauge, role, source)
        found = next(filter(None, (_named(name, by_key[key_of(name)], taken, source) for name in wanted)), [])
        if source.format == "GMD" and not source.by_code:
            found = _checked_by_code(gauge, found, by_key, role, notes)
        chosen[gauge.name] = _one_kind(plan, gauge, found, source, notes)
        if not found:
            near = closest(wanted[0], all_names, 3)
            notes.append(warn(f"series.no_{role}", gauge=gauge.name, wanted=wanted, closest=near))
    return chosen


def _named(name: str, candidates: list[Label], taken: set[str], source: Source) -> list[Label]:
    """An exact match, else a loose one that is unambiguous and is not another gauge's exact name."""
    for position in range(3):
        if exact := [
            label for label in candidates if name in names_of(label, source)[position : position + 1]
        ]:
            return exact
    free = [label for label in candidates if not taken & set(names_of(label, source))]
    spellings = {next(n for n in names_of(label, source) if key_of(n) == key_of(name)) for label in free}
    if len(spellings) > 1:
        raise UserError(say("series.ambiguous", wanted=name, names=sorted(spellings)))
    return free


def _checked_by_code(
    gauge: Gauge, found: list[Label], by_key: dict[str, list[Label]], role: Role, notes: list[Message]
) -> list[Label]:
    """GMD by name: a forecast's corrected twin belongs to it, and the Kennung must agree."""
    if role == "forecast":
        twins = [twin for label in found for twin in by_key[key_of(label.name)] if twin.mark == "kor"]
        found = list(dict.fromkeys(found + twins))
    fitting = [label for label in found if not gauge.code or loose(label.code) == loose(gauge.code)]
    if others := sorted({label.code for label in found if label not in fitting}):
        notes.append(warn("series.other_code", gauge=gauge.name, code=gauge.code, found=others))
    return fitting


def picked(labels: list[Label], field: str, wanted: Sequence[str]) -> list[Label]:
    """The labels with one of the wanted members or parameters; all, if none of them has one."""
    names = {loose(name) for name in wanted}
    return [label for label in labels if loose(getattr(label, field)) in names] or labels


def _one_kind(
    plan: RunPlan, gauge: Gauge, found: list[Label], source: Source, notes: list[Message]
) -> list[Label]:
    found = picked(found, "parameter", plan.parameters)
    found = [label for label in found if label.quantity == plan.quantity] or found
    found = picked(found, "member", plan.members)
    for field, wanted in (("parameter", plan.parameters), ("member", plan.members)):
        kinds = list(dict.fromkeys(getattr(label, field) for label in found))
        not_asked = field == "member" and wanted and any(kinds) and loose(kinds[0]) not in map(loose, wanted)
        if len(kinds) > 1 or (not_asked and found[0].origin == "vhs"):
            raise UserError(say(f"series.{field}s", gauge=gauge.name, names=[kind or "-" for kind in kinds]))
    numbers = sorted(
        {label.alias if source.format in ("LILA", "WSV") else label.code for label in found} - {""}
    )
    if len(numbers) > 1 and source.format in ("ZRXP", "PI-XML"):
        raise UserError(say("series.ambiguous", wanted=gauge.name, names=numbers))
    if len(numbers) > 1 and source.format != "GMD":
        notes.append(warn("series.two_numbers", gauge=gauge.name, numbers=numbers))
    return found
