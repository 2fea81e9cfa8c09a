#!/bin/sh
# Adds one day to the evaluation: nightly.sh [YYYYMMDD]. The default is yesterday.
# The sample data covers 20240101 to 20240114. A day may be repeated; it never counts twice.
cd "$(dirname "$0")" || exit 2
day=${1:-$(date -d yesterday +%Y%m%d 2>/dev/null || date -v-1d +%Y%m%d)}

# Only the very first run starts a new evaluation.
control=first-night.str
if [ -d output/profound-store ] || ls output/*_Rang_*.csv >/dev/null 2>&1; then
    control=profound.str
fi

profound -C "$control" --quiet "${day}00" "${day}23"
status=$?
[ $status -eq 0 ] || echo "profound failed with status $status; see profound.log" >&2
exit $status
