"""The answer to a question as a frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from profound.api.band_frames import ApiCall
from profound.commands.same_gauges import matched_names
from profound.commands.scores import answer_of, work_for
from profound.io.results.score_table import score_table
from profound.job.choosing import chosen_gauges
from profound.methods.questions.question import question_of


def scores_frame(calls: Sequence[ApiCall], models: list[str]) -> pd.DataFrame:
    """Answers the first call's question for the gauges of all. Its remarks go to the frame's `attrs`."""
    question, by_name = (
        question_of(calls[0].options),
        [{data.gauge.name: data for data in call.loaded} for call in calls],
    )
    chosen = {
        gauge.name for gauge in chosen_gauges([data.gauge for data in calls[0].loaded], calls[0].options)
    }
    names = [same for same in matched_names(list(map(list, by_name))) if same[0] in chosen]
    gauges = [[own[name] for own, name in zip(by_name, same, strict=True)] for same in names]
    work = work_for(question, [[(data.plan, data.reference) for data in same] for same in gauges])
    answer = answer_of(work, models, map(work.done, gauges))
    frame = pd.DataFrame()
    for column, cells in score_table(question, models, answer.rows).items():
        kinds: dict[str, Any] = {
            "decimal": float,
            "time": "datetime64[s]",
            "whole": "Int64" if None in cells else int,
        }
        kind = kinds.get(column.kind)
        frame[column.name] = pd.Series(np.array(cells, kind) if column.kind == "time" else cells, dtype=kind)
    frame.attrs["remarks"] = [remark.text("en") for remark in answer.remarks]
    return frame
