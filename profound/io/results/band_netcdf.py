"""Uncertainty bands as CF NetCDF."""

import pickle
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from profound.arrays import AnyArray
from profound.io.formats.netcdf.file import Dataset, created
from profound.io.formats.netcdf.writer import (
    ISSUE,
    LEAD,
    add_axis,
    add_forecast_times,
    add_stations,
    add_texts,
    add_values,
)
from profound.job.plan import warning_thresholds
from profound.messages import UserError, say
from profound.methods.bands.exceedance import stated
from profound.methods.bands.rows import GaugeBands, Origin
from profound.methods.distributions.percentiles import PROBABILITIES

_MEANINGS = {
    "value": "forecast",
    "band": "percentiles of the uncertainty band",
    "case": "hydrological case",
    "count": "number of past errors behind the band",
    "basis": "where the band comes from",
    "basis_case": "case whose errors give the band; missing where the band is adaptive",
    "unprecedented": "1 where the forecast is higher than all in the archive",
    "doubtful_reading": "1 where the newest measurement was doubted",
    "exceedance": "probability of reaching the threshold",
    "exceedance_bound": "-1 where the probability is less than stated, 1 where it is more",
}
_BASIS = {
    Origin.CASE: "case",
    Origin.ADAPTIVE: "adaptive",
    Origin.NO_MEASUREMENT: "adaptive_without_recent_measurement",
    Origin.SHORT_HISTORY: "case_for_lack_of_pairs",
    Origin.NO_SERIES: "case_for_lack_of_series",
}


def write_band_netcdf(file: Path, found: Iterable[GaugeBands], thresholds: int) -> None:
    """Writes the bands of all gauges into one NetCDF file.

    The axes hold the times of all gauges, so these wait in a temporary file until all are known.
    """
    issues = leads = np.empty(0, np.int64)
    gauges, units, zones = [], [], []
    with created(file) as dataset, TemporaryFile() as waiting:
        for one in (one for one in found if len(one.issue)):
            gauges.append(one.gauge)
            units.append(one.reference.unit)
            zones.append(one.reference.zone)
            if (zones[0] is None) != (zones[-1] is None):
                raise UserError(say("netcdf.some_zones"))
            issue = one.issue + (zones[0] or 0) - (zones[-1] or 0)
            issues, leads = np.union1d(issues, issue), np.union1d(leads, one.lead)
            pickle.dump((issue, one.lead, list(_columns(one, thresholds))), waiting, pickle.HIGHEST_PROTOCOL)
        add_stations(dataset, [gauge.name for gauge in gauges], [gauge.name for gauge in gauges])
        add_texts(dataset, "unit", "station", units, long_name="unit of the station's values")
        dataset.setncatts({"title": "Uncertainty bands of river forecasts", "history": "profound bands"})
        add_forecast_times(dataset, file, issues, leads, next(iter(zones), None))
        _add_variables(dataset, units[0] if len(set(units)) == 1 else "", thresholds)
        waiting.seek(0)
        for station, gauge in enumerate(gauges):
            issue, lead, columns = pickle.load(waiting)
            cells = np.searchsorted(issues, issue), np.searchsorted(leads, lead)
            for name, layer, values in columns:
                grid = np.full((len(issues), len(leads)), np.nan)
                grid[cells] = values
                dataset[name][(station, *layer)] = grid
            for number, threshold in enumerate(warning_thresholds(gauge)[:thresholds]):
                dataset["threshold"][station, number] = threshold


def _add_variables(dataset: Dataset, unit: str, thresholds: int) -> None:
    percentiles = np.rint(PROBABILITIES * 100)
    add_axis(dataset, "percentile", percentiles, long_name="percentile of the band", units="percent")
    layers = {"value": [], "band": ["percentile"], "case": [], "count": []}
    layers |= {"basis": [], "basis_case": [], "unprecedented": [], "doubtful_reading": []}
    if thresholds:
        levels = np.arange(1, thresholds + 1, dtype=np.int32)
        add_axis(dataset, "warning_level", levels, long_name="number of the station's threshold")
        add_values(dataset, "threshold", ["station", "warning_level"], long_name="threshold", units=unit)
        layers |= {"exceedance": ["warning_level"], "exceedance_bound": ["warning_level"]}
    for name, layer in layers.items():
        units = unit if name in ("value", "band") else "1"
        add_values(dataset, name, ["station", *layer, ISSUE, LEAD], long_name=_MEANINGS[name], units=units)
    dataset["value"].ancillary_variables = " ".join(list(layers)[1:])
    dataset["basis"].flag_values = np.array(list(_BASIS), np.float64)
    dataset["basis"].flag_meanings = " ".join(_BASIS.values())


def _columns(one: GaugeBands, thresholds: int) -> Iterator[tuple[str, tuple[int, ...], AnyArray]]:
    """Each variable's name, the layer within it, and a value for each row of the bands."""
    bands = one.bands
    yield from (("value", (), one.value), ("case", (), one.case), ("count", (), bands.count))
    yield "basis", (), bands.origin
    yield (
        "basis_case",
        (),
        np.where(np.isin(bands.origin, (Origin.ADAPTIVE, Origin.NO_MEASUREMENT)), np.nan, bands.basis),
    )
    yield "unprecedented", (), bands.is_unprecedented
    yield "doubtful_reading", (), one.is_doubtful
    for number, values in enumerate(bands.percentiles.T):
        yield "band", (number,), values
    for number, (_, exceedance) in enumerate(one.exceedances()[:thresholds]):
        sign, probability = stated(exceedance)
        yield "exceedance", (number,), probability
        yield "exceedance_bound", (number,), (sign == ">").astype(np.int8) - (sign == "<")
