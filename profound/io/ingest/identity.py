"""What tells two series apart, and how `--pick` chooses among them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from profound.io.formats.batches import Label
from profound.job.plan import Plan
from profound.spelling import has_word, loose

Marks = Mapping[str, str]


def marks_of(label: Label) -> dict[str, str]:
    """Gives what marks a series, such as its id and member, by kind.

    A mark that the series leaves out fits any other.
    """
    stated = {"id": label.code, "parameter": label.parameter or "-", "member": label.member or "-"}
    return {kind: value for kind, value in (stated | dict(label.traits)).items() if value}


def mark_key(kind: str, value: str) -> str:
    """Gives the form in which marks are compared. The members 1 and 01 are one, and qualifiers have no order."""
    if kind in ("parameter", "qualifierId"):
        return "/".join(sorted(loose(value).split("/")))
    return (value.lstrip("0") or "0") if kind == "member" and value.isdecimal() else loose(value)


def common_marks(labels: Iterable[Label]) -> dict[str, str]:
    """Gives the marks that are stated among labels which are one series."""
    return {kind: value for label in labels for kind, value in marks_of(label).items() if value != "-"}


def differing_kinds(marks: Iterable[Marks]) -> list[str]:
    """Gives the kinds of mark in which some series differ."""
    values = defaultdict(set)
    for own in marks:
        for kind, value in own.items():
            values[kind].add(mark_key(kind, value))
    return [kind for kind, found in values.items() if len(found) > 1]


def marks_text(marks: Marks, kinds: Iterable[str]) -> str:
    """Writes the marks of these kinds as `kind=value`."""
    return " ".join(f"{kind}={marks[kind]}" for kind in kinds if kind in marks)


def kinds_picked(marks: Marks, picks: Iterable[str]) -> set[str]:
    """Gives the kinds of mark that a pick names by their value, or as `kind=value`."""
    wanted = set(map(loose, picks))
    return {
        kind
        for kind, value in marks.items()
        if wanted & {loose(value), loose(f"{kind}={value}"), loose(f"{kind}=") + mark_key(kind, value)}
    }


def kinds_fitting(marks: Marks, picks: Sequence[str]) -> set[str]:
    """Gives the kinds of mark that a pick names, whole or by one of their words."""
    by_word = {kind for kind, value in marks.items() if any(has_word(value, pick) for pick in picks)}
    return kinds_picked(marks, picks) | by_word


def fitting(labels: Sequence[Label], pick: str) -> list[Label]:
    """Gives the labels with a mark that the pick names whole; failing that, with one that has it as
    a word."""
    return [x for x in labels if kinds_picked(marks_of(x), [pick])] or [
        x for x in labels if kinds_fitting(marks_of(x), [pick])
    ]


def picked_from(labels: list[Label], picks: Sequence[str]) -> list[Label]:
    """Gives the labels that the picks choose. Each pick in turn narrows the choice, unless it fits none."""
    for pick in picks:
        labels = fitting(labels, pick) or labels
    return labels


def all_picks(plan: Plan) -> list[str]:
    """Gives what `--pick`, `--member` and `--parameter` ask for, all as picks."""
    return [
        *plan.picks,
        *(f"member={mark_key('member', one)}" for one in plan.members),
        *(f"parameter={one}" for one in plan.parameters),
    ]
