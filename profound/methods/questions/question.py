"""What `scores` is asked."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from profound.clock import hours_to_seconds
from profound.job.settings import Options
from profound.messages import UserError, say
from profound.methods.questions.keys import KEYS
from profound.methods.scores.catalogue import SCORES, Score
from profound.spelling import closest

_USUAL = ("bias", "mae", "rmse", "nse")
_POOLS = ("station", "lead")


@dataclass(frozen=True)
class Question:
    """Which `scores` are wanted, split `by` which keys, and with what joined in a `pool`.

    Only pairs count that have one of the `leads`, if any are named, and were issued from `since` and before `until`.
    """

    scores: tuple[str, ...] = _USUAL
    by: tuple[str, ...] = ()
    pool: tuple[str, ...] = ()
    leads: tuple[int, ...] = ()
    since: int | None = None
    until: int | None = None
    water_year_start: int = 11
    intervals: bool = False

    @property
    def keys(self) -> list[str]:
        """Gives the keys that split a gauge's pairs."""
        return [key for key in self.by if key != "group"]

    @property
    def joins_gauges(self) -> bool:
        """Tells whether one row may speak of several gauges."""
        return "group" in self.by or "station" in self.pool

    def scores_for(self, *, has_ensemble: bool) -> list[Score]:
        """Gives the scores. `all` means an ensemble's only if one of the jobs has one."""
        if "all" in self.scores:
            return [score for score in SCORES.values() if has_ensemble or not score.of_ensembles]
        return [SCORES[name] for name in self.scores]


def question_of(options: Options) -> Question:
    """Gives the question that a call's options ask. Unknown names are refused."""
    by, pool = _names("--by", options.by, [*KEYS, "group"]), _names("--pool", options.pool, _POOLS)
    if "group" in by and "station" in pool:
        raise UserError(say("cli.exclusive", option="--by group", other="--pool station"))
    return Question(
        _names("--score", options.scores, [*SCORES, "all"]) or _USUAL,
        by,
        pool,
        tuple(hours_to_seconds(lead) for some in options.leads for lead in some),
        *options.issued(),
        options.water_year_start,
        options.intervals,
    )


def _names(option: str, texts: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    """Each text may hold several names with commas between them. `-` and `_` count as one."""
    spelt = {name.replace("-", "_"): name for name in known}
    words = [word for text in texts for word in text.lower().replace("-", "_").replace(",", " ").split()]
    if unknown := [word for word in words if word not in spelt]:
        raise UserError(
            say("scores.unknown", option=option, found=unknown[0], closest=closest(unknown[0], known, 3))
        )
    return tuple(dict.fromkeys(spelt[word] for word in words))
