"""Synthetic downloads in the portals' layouts: gauge Oberau, 10.5 and 30.5 m³/s at two times."""

from typing import NamedTuple


class Download(NamedTuple):
    """`times` are those of the two values, in ISO 8601 and with a zone if the download states one."""

    text: str
    times: tuple[str, str] = ("2024-03-28T01:00", "2024-03-28T02:00")
    gauge: str = "Oberau"
    ending: str = "csv"
    scale: float = 1


UTC = ("2024-03-28T01:00Z", "2024-03-28T02:00Z")
DAYS = ("2024-03-28T00:00", "2024-03-29T00:00")
GKD = 'Quelle:;"Musteramt"\nDatenbankabfrage:;"30.03.2024 10:01"\nZeitbezug:;MEZ\nMessstellen-Name:;Oberau\n'
GKD += 'Messstellen-Nr.:;123\nGewässer:;Au\nOstwert:;5;Nordwert:;53;"UTM"\n\n'
WISKI = "#station_name;{}\n#ts_unitsymbol;cumec\n#rows;2\n#Timestamp;Value;Quality Code\n"
WISKI += "2024-03-28T02:00:00.000+01:00;{};200\n2024-03-28T03:00:00.000+01:00;30.5;200\n"

DOWNLOADS = {
    "gkd": Download(
        GKD + 'Datum;"Abfluss [m³/s]";Prüfstatus\n'
        '"2024-03-28 02:00";10,5;Rohdaten\n"2024-03-28 03:00";30,5;Geprueft\n',
        UTC,
    ),
    "gkd-daily": Download(
        GKD + '"Tageswerte Abfluss [l/s]"\nDatum;Mittelwert;Maximum;Minimum;Prüfstatus\n'
        "2024-03-28;10500;12000;9000;Rohdaten\n2024-03-29;30500;;;Rohdaten\n",
        ("2024-03-27T23:00Z", "2024-03-28T23:00Z"),
        scale=1000,
    ),
    "pegelonline": Download("timestamp;value\n2024-03-28 01:00;10.5\n2024-03-28 02:00;30.5\n"),
    "pegelonline-json": Download(
        '[{"timestamp": "2024-03-28T02:00:00+01:00", "value": 10.5},\n'
        '{"timestamp": "2024-03-28T03:00:00+01:00", "value": 30.5}]\n',
        UTC,
        ending="json",
    ),
    "wiski": Download(WISKI.format("Oberau", 10.5), UTC),
    "ehyd": Download(
        "Messstelle:    ;Oberau\nHZB-Nummer:    ;200001\nPegelnullpunkt:\n gültig seit:  ;Höhe [m ü.A.]:\n"
        "  01.01.1981   ;400,00\nExportzeitreihe: ;(1,Abfluss,I,Mit,T,1,F,Z,0,,,)\nEinheit:  ;[m³/s]\nWerte:\n"
        "28.03.2024 00:00:00;  10,5  \n29.03.2024 00:00:00;  30,5  \n30.03.2024 00:00:00;  Lücke\n",
        DAYS,
    ),
    "bafu": Download(
        "Musteramt\n\nStationsname;Stationsnummer;Parameter;Zeitreihe;Parametereinheit;Gewässer;Zeitstempel;"
        "Zeitpunkt_des_Auftretens;Wert;Freigabestatus\n"
        "Oberau;2001;Abfluss;Stundenmittel;m³/s;Au;2024-03-28 02:00:00+01:00;;10.5;Freigegeben, validierte Daten\n"
        "Oberau;2001;Abfluss;Stundenmittel;m³/s;Au;2024-03-28 03:00:00+01:00;;30.5;Rohdaten\n",
        UTC,
    ),
    "hydroportail": Download(
        '"Date (TU)","Valeur (en l/s)","Statut","Qualification","Méthode","Continuité"\n'
        '2024-03-28T01:00:00.000Z,"10500","12",20,8,0\n2024-03-28T02:00:00.000Z,"30500","12",20,8,0\n',
        UTC,
        scale=1000,
    ),
    "hubeau": Download(
        "code_site;code_station;grandeur_hydro;date_debut_serie;date_obs;resultat_obs;libelle_statut\n"
        "X1;X101;Q;2024-03-28T00:00:00Z;2024-03-28T01:00:00Z;10500.0;Brute\n"
        "X1;X101;H;2024-03-28T00:00:00Z;2024-03-28T01:00:00Z;870.0;Brute\n"
        "X1;X101;Q;2024-03-28T00:00:00Z;2024-03-28T02:00:00Z;30500.0;Brute\n",
        UTC,
        "X101",
        scale=1000,
    ),
    "hubeau-daily": Download(
        "code_site;code_station;date_obs_elab;resultat_obs_elab;date_prod;grandeur_hydro_elab\n"
        "X1;X101;2024-03-28;10500.0;2024-04-01T00:00:00Z;QmnJ\nX1;X101;2024-03-29;30500.0;2024-04-02T00:00:00Z;QmnJ\n",
        DAYS,
        "X101",
        scale=1000,
    ),
    "grdc": Download(
        "# Title:  GRDC STATION DATA FILE\n# GRDC-No.:  4242\n# River:  AU\n# Station:  OBERAU\n#*********\n"
        "# Data Set Content:  MEAN DAILY DISCHARGE (Q)\n# Unit of measure:  m³/s\n# Time series:  2024-03 - 2024-03\n"
        "#     YYYY-MM-DD - Date\n#     hh:mm      - Time\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
        "2024-03-28;--:--;  10.500\n2024-03-29;--:--;  30.500\n2024-03-30;--:--;  -999.000\n",
        DAYS,
        ending="txt",
    ),
    "lfu": Download(
        "Messst.Nr. Datum Zeit Wert\n123 28.03.2024 01:00 10,5\n123  28.03.2024 02:00  30,5\n", gauge="123"
    ),
    "blanks": Download("Datum  Abfluss [m³/s]\n28.03.2024 01:00 10,5\n28.03.2024 02:00 30,5\n"),
    "french": Download(
        "Station;Date;Heure;Valeur\nOberau;28.03.2024;01:00;10,5\nOberau;28.03.2024;02:00;30,5\n"
    ),
}
