"""Plain writers for every input format, independent of the product's own.

Forecasts are {gauge: {issue time: [value at step 1, 2, ...]}}; measurements {gauge: {time: value}}.
None is a missing value.
"""

from datetime import timedelta
from html import escape

HOUR = timedelta(hours=1)
GERMAN = "%d.%m.%Y %H:%M"


def cell(value, missing):
    return missing if value is None else f"{value:.10g}"


def is_forecast(series):
    return isinstance(next(iter(series.values()), None), list)


def blocks(data, step=HOUR):
    """Gauge, issue time or None, and rows of time and value."""
    for gauge, series in data.items():
        if is_forecast(series):
            for issue, values in series.items():
                yield gauge, issue, [(issue + step * n, value) for n, value in enumerate(values, 1)]
        else:
            yield gauge, None, list(series.items())


def lila(data, quantity="Q", unit="cbm/s", zone=None, step=HOUR):
    text = ""
    for gauge, issue, rows in blocks(data, step):
        text += f"Station;{gauge};\nDatenart;{quantity};\nDimension;{unit};\nZeitintervall;01:00;\n"
        text += f"Zeitzone;{zone};\n" * bool(zone) + f"Datenursprung;{'vhs' if issue else 'mes'};\n"
        text += "".join(f"{t:{GERMAN}};{cell(v, '-')};\n" for t, v in [(issue, None)] * bool(issue) + rows)
    return text


def csv_long(data):
    found = list(blocks(data))
    text = "station,issue_time,valid_time,value\n" if found[0][1] else "station,time,value\n"
    for gauge, issue, rows in found:
        start = f"{gauge},{issue.isoformat()}," if issue else f"{gauge},"
        text += "".join(f"{start}{t.isoformat()},{cell(v, '')}\n" for t, v in rows)
    return text


def csv_wide(data):
    if not is_forecast(next(iter(data.values()))):
        times = sorted({t for series in data.values() for t in series})
        rows = [[f"{t:{GERMAN}}", *(cell(series.get(t), "") for series in data.values())] for t in times]
        return "".join(";".join(row) + "\n" for row in [["Datum", *data], *rows])
    rows = [[g, f"{i:%Y%m%d%H}", *(cell(v, "-9999") for v in vs)] for g in data for i, vs in data[g].items()]
    head = ["Pegel", "VZP", *map(str, range(1, max(map(len, rows)) - 1))]
    return "".join(";".join(row) + "\n" for row in [head, *rows])


def gmd_block(code, name, start, values, quantity="Q", issue=None):
    text = f"{code:<4}{name:<23} {quantity}  {start:%Y %m %d %H %M}{1:7.2f}{len(values):7}\n"
    text += f"*Vorhersagezeitpunkt:   {issue:{GERMAN}}\n" if issue else ""
    cells = [f"{-1 if value is None else value:10.3f}" for value in values]
    return text + "".join("".join(cells[at : at + 8]) + "\n" for at in range(0, len(cells), 8))


def gmd(data, quantity="Q"):
    return "".join(
        gmd_block(gauge[:4].upper(), gauge, rows[0][0], [value for _, value in rows], quantity)
        for gauge, _, rows in blocks(data)
    )


def wsv(data):
    """Joined WAVOS lists, or joined PEGELONLINE days."""

    def stamp(t):
        before = t - HOUR
        return f" {before.year} {before.month:2} {before.day:2} {before.hour + 1:2}  0"

    text = ""
    for gauge, issue, rows in blocks(data):
        if issue:
            text += f"{stamp(issue)}  {gauge[:4].upper()}\n"
            text += "".join(f"{stamp(t)} {cell(v, '-777'):>7}\n" for t, v in [(issue, 1), *rows])
            continue
        day = None
        for t, value in rows:
            if day != (day := f"{t - HOUR:%d.%m.%Y}"):
                text += (
                    f"{day}\nWSA\nFLUSS\n{gauge}\n{len(gauge)}0001\nW_O\ncm\n100\n{day}\n12:00\nPNP\n50,5\n"
                )
            text += f"{(t - HOUR).hour + 1:02}:00#{cell(value, 'XXX,XXX').replace('.', ',')}\n"
    return text


def zrxp(data, unit="m3/s"):
    text = ""
    for gauge, issue, rows in blocks(data):
        layout = "timestamp,forecast,member,value" if issue else "timestamp,value"
        text += f"#SNAME{gauge}|*|CUNIT{unit}|*|RINVAL-777.0|*|\n#LAYOUT({layout})|*|\n"
        for t, value in rows:
            start = f"{issue:%Y%m%d%H%M%S} {t:%Y%m%d%H%M%S} 0" if issue else f"{t:%Y%m%d%H%M}"
            text += f"{start} {cell(value, '-777')}\n"
    return text


def pixml(data, unit="m3/s"):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">\n'
    for gauge, issue, rows in blocks(data):
        text += f"<series><header><locationId>{escape(gauge)}</locationId><parameterId>X</parameterId>\n"
        text += f'<forecastDate date="{issue:%Y-%m-%d}" time="{issue:%H:%M:%S}"/>\n' if issue else ""
        text += f"<missVal>-55</missVal><units>{unit}</units></header>\n"
        text += "".join(
            f'<event date="{t:%Y-%m-%d}" time="{t:%H:%M:%S}" value="{cell(v, "-55")}"/>\n' for t, v in rows
        )
        text += "</series>\n"
    return text + "</TimeSeries>\n"


# Each writes water levels in cm, the one quantity that every format holds.
LEVEL_WRITERS = {
    "lila": ("LILA", lambda data: lila(data, "W", "cm")),
    "csv-long": ("CSV", csv_long),
    "csv-wide": ("CSV", csv_wide),
    "gmd": ("GMD", lambda data: gmd(data, "W")),
    "wsv": ("WSV", wsv),
    "zrxp": ("ZRXP", lambda data: zrxp(data, "cm")),
    "pixml": ("PI-XML", lambda data: pixml(data, "cm")),
}
