#!/bin/sh
# Installs or updates ProFoUnD without a network: sh install.sh [TARGET]. The default is /opt/profound.
# This file finds Python, and install.py does the rest. "python dev.py bundle" fills in the version.
wanted=@PYTHON@
platform=@PLATFORM@
installer=$(dirname -- "$0")/install.py
target=${1:-/opt/profound}

fail() {
    printf 'FEHLER: %s\nERROR: %s\n' "$1" "$2" >&2
    exit 1
}

install_with() {
    probe="import sys, sysconfig as s; sys.exit((s.get_python_version(), s.get_platform()) != ('$wanted', '$platform'))"
    if "$1" -I -c "$probe" </dev/null >/dev/null 2>&1; then
        exec "$1" -I "$installer" "$target" </dev/null
    fi
}

if [ $# -gt 1 ] || [ "${target#-}" != "$target" ]; then
    echo "Aufruf: sh install.sh [ZIELORDNER]. Ein Pfad mit Leerzeichen braucht Anfuehrungszeichen." >&2
    echo "Usage: sh install.sh [TARGET]. A path with blanks needs quotes." >&2
    exit 2
fi
[ -f "$installer" ] ||
    fail "install.py fehlt. Entpacken Sie zuerst die ganze ZIP-Datei." \
        "install.py is missing. Unpack the whole zip first."
if [ -n "${PYTHON:-}" ]; then
    install_with "$PYTHON"
    fail "Die Variable PYTHON nennt kein Python $wanted fuer $platform: $PYTHON" \
        "The variable PYTHON does not name a Python $wanted for $platform: $PYTHON"
fi
for name in "python$wanted" python3 python; do
    install_with "$name"
done
fail "Python $wanted fuer $platform liegt nicht im PATH. Installieren Sie es, oder nennen Sie es in der Variablen PYTHON." \
    "Python $wanted for $platform is not on the PATH. Install it, or name it in the variable PYTHON."
