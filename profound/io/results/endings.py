"""Keeps a file from getting one format under the ending of another."""

from collections.abc import Collection
from pathlib import Path

from profound.messages import UserError, say

PAGE_ENDINGS = (".html", ".htm")
_OF_FORMATS = {
    *(".csv", ".lila", ".gmd", ".wsv", ".zrxp", ".zrx", ".xml", ".nc", ".json", *PAGE_ENDINGS),
    *(".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".tsv", ".parquet", ".feather", ".arrow"),
    *(".nc4", ".cdf", ".netcdf", ".h5", ".hdf", ".hdf5", ".grib", ".grib2", ".grb", ".zarr", ".dss"),
    *(".jsonl", ".ndjson", ".geojson", ".yaml", ".yml", ".sqlite", ".db", ".mdb", ".accdb"),
    *(".shp", ".gpkg", ".kml", ".mat", ".rds", ".npy", ".npz", ".pkl"),
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".pptx", ".md"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".tif", ".tiff"),
    *(".gz", ".zip", ".7z", ".bz2", ".xz", ".zst", ".tar"),
}


def check_ending(file: Path, endings: Collection[str]) -> None:
    """Refuses a file whose ending names a format, but none of the `endings` that the command writes.

    An ending such as `.txt` or `.dat` names no format. If `.gz` is written, the ending before it counts.
    """
    ending = file.suffix.lower()
    if ending == ".gz" and ending in endings:
        ending = Path(file.stem).suffix.lower()
    if ending in _OF_FORMATS and ending not in endings:
        offered = " ".join(one for one in endings if one not in (".gz", ".htm"))
        raise UserError(say("path.ending", file=file, ending=ending, endings=offered))
