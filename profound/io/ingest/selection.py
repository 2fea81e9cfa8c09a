"""Which of the series in the input belong to a gauge (manual 3.1.1, 3.2)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from profound.io.formats.batches import Label
from profound.io.formats.census import Census
from profound.io.formats.gmd.layout import FORECAST_MARKS, MARK_AT
from profound.io.ingest.identity import (
    Marks,
    all_picks,
    common_marks,
    differing_kinds,
    kinds_fitting,
    mark_key,
    marks_of,
    marks_text,
    picked_from,
)
from profound.job.plan import Gauge, GaugePlan, Plan, Role, Source
from profound.messages import Message, UserError, notes, say, warn
from profound.spelling import as_in_file_name, closest, has_word, loose

_BY_NAME_ALONE = ("LILA", "GMD", "WSV")  # their codes are short, and need not be unique


def key_of(name: str) -> str:
    """Gives the form in which names are compared, loose in spelling and spacing."""
    return " ".join(loose(name).split())


def wanted_names(gauge: Gauge, role: Role, source: Source) -> list[str]:
    """Gives the names under which to look for a gauge, in order of preference."""
    own = gauge.forecast_name if role == "forecast" else gauge.measurement_name
    if source.format == "GMD" and source.by_code:
        return [gauge.code]
    if source.format == "LILA":  # profound.exe ignores the designation, so control files may hold a stale one
        return list(dict.fromkeys(filter(None, (gauge.name, own))))
    return [gauge.code] * (source.format == "WSV" and bool(gauge.code)) + [own or gauge.name]


def names_of(label: Label, source: Source) -> tuple[str, ...]:
    """Gives the names that a series answers to, the most telling first."""
    if source.format == "LILA":
        return (label.name,)
    if source.format == "GMD":
        return (label.code,) if source.by_code else (label.alias, label.name)
    return label.name, label.code, label.alias


def search_keys(gauges: Sequence[Gauge], role: Role, source: Source) -> set[str]:
    """Gives the keys of all the names that the gauges may have in an input.

    A series with none of these names belongs to no gauge, and need not be kept.
    """
    names = [name for gauge in gauges for name in wanted_names(gauge, role, source)]
    return {key_of(name) for name in (*names, *map(_without_mark, names))}


def _without_mark(name: str) -> str:
    if name[MARK_AT:].lower() in FORECAST_MARKS:
        return name[:MARK_AT].strip()
    base, _, mark = name.rpartition(" ")
    return base.strip() if base and mark.lower() in FORECAST_MARKS else name


def has_role(label: Label, role: Role, plan: Plan, source: Source) -> bool:
    """Tells whether origin and quantity let the series serve as forecast or as measurement."""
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


def may_belong(label: Label, keys: set[str], source: Source) -> bool:
    """Tells whether a series can turn out to be a gauge's: by a name, by its station's id, or by
    having none."""
    by_id = bool(label.code) and source.format not in _BY_NAME_ALONE
    return by_id or label.is_unnamed or any(key_of(name) in keys for name in names_of(label, source))


def select(
    plans: Sequence[GaugePlan],
    gauges: Sequence[Gauge],
    role: Role,
    source: Source,
    labels: Sequence[Label],
    all_names: Iterable[str],
) -> dict[str, list[Label]]:
    """Gives each plan's gauge its series among `labels`, all of which have that role.

    No gauge takes a series that bears the exact name of another of the `gauges`.
    """
    Census(source.format).count(labels)  # frames come here without passing a reader
    by_key: dict[str, list[Label]] = defaultdict(list)
    for label in labels:
        for key in {key_of(name) for name in names_of(label, source) if name}:
            by_key[key].append(label)
    taken = {name for gauge in gauges for name in wanted_names(gauge, role, source)}
    unnamed, chosen = _by_file_name(gauges, role, source, labels), {}
    for plan in plans:
        gauge, wanted = plan.gauge, wanted_names(plan.gauge, role, source)
        found = next(filter(None, (_named(name, by_key[key_of(name)], taken, source) for name in wanted)), [])
        if source.format == "GMD" and not source.by_code:
            found = _checked_by_code(gauge, found, by_key, role)
        elif source.format not in _BY_NAME_ALONE:
            found = _whole_station(
                _own_share(gauges, gauge, wanted, found, unnamed), by_key, taken - set(wanted)
            )
        if all(label.is_unnamed for label in found):
            found = list(dict.fromkeys([*found, *unnamed[gauge.name]])) or _for_only_gauge(gauges, labels)
        chosen[gauge.name] = _one_series(plan, role, found, source)
        if spellings := _other_spellings(found, by_key, taken, source):
            notes.add(warn("series.other_spelling", gauge=gauge.name, names=spellings))
        if not found:
            near = closest(wanted[0], all_names, 3)
            notes.add(warn(f"series.no_{role}", gauge=gauge.name, wanted=wanted, closest=near))
    notes.add(*_not_as_picked(plans, role, labels, chosen))
    return chosen


def _other_spellings(
    found: list[Label], by_key: dict[str, list[Label]], taken: set[str], source: Source
) -> list[str]:
    """Names that differ from the chosen series' only in spelling, unless they have another id or gauge."""
    names, codes = {label.name for label in found}, {"", *(label.code for label in found)}
    alike = (other for name in names for other in by_key[key_of(name)] if key_of(other.name) == key_of(name))
    free = (other for other in alike if other.code in codes and not taken & set(names_of(other, source)))
    return sorted({other.name for other in free if not other.is_unnamed} - names)


def _by_file_name(
    gauges: Sequence[Gauge], role: Role, source: Source, labels: Sequence[Label]
) -> dict[str, list[Label]]:
    """A file that names no gauge goes to the one with the longest name or code that its own name holds."""
    names = [(name, g.name) for g in gauges for name in (g.name, *wanted_names(g, role, source), g.code)]
    found: dict[str, list[Label]] = defaultdict(list)
    for label in (label for label in labels if label.is_unnamed):
        fitting = [
            (len(name), gauge)
            for name, gauge in names
            if has_word(as_in_file_name(label.name), as_in_file_name(name))
        ]
        if fitting:
            found[max(fitting, key=lambda one: one[0])[1]].append(label)
    return found


def _for_only_gauge(gauges: Sequence[Gauge], labels: Sequence[Label]) -> list[Label]:
    found = [label for label in labels if label.is_unnamed and len(gauges) == 1]
    if files := list(dict.fromkeys(label.name for label in found)):
        notes.add((warn if len(files) > 1 else say)("series.only_gauge", gauge=gauges[0].name, files=files))
    return found


def _own_share(
    gauges: Sequence[Gauge],
    gauge: Gauge,
    wanted: list[str],
    found: list[Label],
    unnamed: dict[str, list[Label]],
) -> list[Label]:
    """A heading such as `Value` fits the files of all gauges. Of those, the gauge's own."""
    if not found or any(key_of(n) in map(key_of, wanted) for x in found for n in (x.name, x.code)):
        return found
    own = [
        x for x in found if key_of(gauge.name) in (key_of(x.name), key_of(x.code)) or x in unnamed[gauge.name]
    ]
    others = {key_of(other.name) for other in gauges}
    claimed = {label for labels in unnamed.values() for label in labels}
    free = own or [label for label in found if key_of(label.name) not in others and label not in claimed]
    stations = {label.code or label.name for label in free if not label.is_unnamed}
    if len(stations) > 1 and not any(label.code for label in free):
        raise UserError(say("series.ambiguous", wanted=wanted[0], names=sorted(stations)))
    return free


def _whole_station(found: list[Label], by_key: dict[str, list[Label]], others: set[str]) -> list[Label]:
    """With the series that have the same id and leave the name out, or spell it otherwise."""
    codes = dict.fromkeys(label.code for label in found if label.code)
    same = [x for code in codes for x in by_key[key_of(code)] if x.code == code and x.name not in others]
    return list(dict.fromkeys([*found, *same]))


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
    gauge: Gauge, found: list[Label], by_key: dict[str, list[Label]], role: Role
) -> list[Label]:
    """GMD by name: a forecast's corrected twin belongs to it, and the Kennung must agree."""
    if role == "forecast":
        twins = [twin for label in found for twin in by_key[key_of(label.name)] if twin.mark == "kor"]
        found = list(dict.fromkeys(found + twins))
    fitting = [label for label in found if not gauge.code or loose(label.code) == loose(gauge.code)]
    if others := sorted({label.code for label in found if label not in fitting}):
        notes.add(warn("series.other_code", gauge=gauge.name, code=gauge.code, found=others))
    return fitting


def picked(labels: list[Label], field: str, wanted: Sequence[str]) -> list[Label]:
    """Gives the labels with one of the wanted members or parameters; all, if none of them has one."""
    names = {mark_key(field, name) for name in wanted}
    return [label for label in labels if mark_key(field, getattr(label, field)) in names] or labels


def narrowed(labels: list[Label], picks: Sequence[str]) -> list[Label]:
    """Gives what the picks leave of each station's forecasts and measurements."""
    stations = defaultdict(list)
    for label in labels:
        stations[label.code or label.name, label.origin].append(label)
    left = {label for own in stations.values() for label in picked_from(own, picks)}
    return [label for label in labels if label in left]


def _one_series(plan: GaugePlan, role: Role, found: list[Label], source: Source) -> list[Label]:
    """Refused, with a list, if the flags leave more than one."""
    found = picked(found, "parameter", plan.parameters)
    found = [label for label in found if label.quantity == plan.quantity] or found
    found = picked_from(picked(found, "member", plan.members), plan.picks)
    members = list(dict.fromkeys(label.member or "-" for label in found))
    have, asked = ({mark_key("member", name) for name in names} for names in (members, plan.members))
    is_other_member = asked and members != ["-"] and not have & asked
    marks = [marks_of(label) | _number_of(label, source) for label in found]
    takes_members = plan.ensemble and role == "forecast"
    kinds = [kind for kind in differing_kinds(marks) if kind != "member" or not takes_members]
    if kinds == ["member"] or (is_other_member and found and found[0].origin == "vhs"):
        hint = [say("series.ensemble_hint")] * (role == "forecast" and not plan.members)
        raise UserError(say("series.members", gauge=plan.gauge.name, names=members), *hint)
    if kinds in (["parameter"], ["parameter", "member"]):
        names = list(dict.fromkeys(own["parameter"] for own in marks))
        raise UserError(say("series.parameters", gauge=plan.gauge.name, names=names))
    if kinds:
        listed = list(dict.fromkeys(marks_text(own, kinds) or "-" for own in marks))
        raise UserError(say("series.several", gauge=plan.gauge.name, series=listed))
    return found


def _number_of(label: Label, source: Source) -> dict[str, str]:
    """GMD's codes are checked against the control file's. WSV's daily files have a number instead of one."""
    if source.format == "GMD":
        return {"id": "-"}
    return {"id": label.alias} if source.format == "WSV" and label.alias else {}


def _not_as_picked(
    plans: Sequence[GaugePlan], role: Role, labels: Sequence[Label], chosen: dict[str, list[Label]]
) -> Iterator[Message]:
    """A gauge that lacks the model which was picked must not pass with another one unnoticed."""
    picks = all_picks(plans[0])
    known = [*map(marks_of, labels), *(plan.archived_series.get(role, {}) for plan in plans)]
    picked_kinds = {kind for marks in known for kind in kinds_fitting(marks, picks)}
    for gauge, own in chosen.items():
        met = {kind for label in own for kind in kinds_fitting(marks_of(label), picks)}
        if text := marks_text(common_marks(own), sorted(picked_kinds - met - {"id", "river", "number"})):
            yield warn("series.not_as_picked", gauge=gauge, series=text, picks=picks)


def warn_of_idle_picks(plans: Sequence[GaugePlan], used: Sequence[Label]) -> None:
    """Warns of picks that fit neither the series used nor the archived ones, and names those used."""
    archived = [marks for plan in plans for marks in plan.archived_series.values()]
    warn_of_unfitting(dict.fromkeys(pick for plan in plans for pick in plan.picks), used, archived)


def warn_of_unfitting(picks: Iterable[str], used: Sequence[Label], archived: Iterable[Marks] = ()) -> None:
    """Warns of those of some picks that fit none of these series, for a job or a conversion."""
    known = [*map(marks_of, used), *archived]
    if idle := [pick for pick in picks if not any(kinds_fitting(marks, [pick]) for marks in known)]:
        traits = dict.fromkeys(
            f"{kind}={value}" for label in used for kind, value in label.traits if value != "-"
        )
        notes.add(warn("series.idle_picks", picks=idle, series=list(traits)))
