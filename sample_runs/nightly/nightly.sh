#!/bin/sh
# Adds one day to the evaluation: nightly.sh [YYYYMMDD]. The default is yesterday.
# The sample has exports for 20240101 to 20240107. A day may be repeated, or come late.
# cron has its own PATH, so set PROFOUND to the program's full path.
profound=${PROFOUND:-profound}
cd "$(dirname "$0")" || exit 2
day=${1:-$(date -d yesterday +%Y%m%d 2>/dev/null || date -v-1d +%Y%m%d)}

# Your own export goes here. It need hold only what is new.
mkdir -p input
if ! cp "exports/$day/"*.lila input/; then
    echo "The export could not be copied from exports/$day." | tee "profound-$day.log" >&2
    exit 2
fi

# A run that continues needs something to continue. The very first time, "add" begins the archive.
[ -f output/profound-store/manifest.json ] || "$profound" add --quiet
"$profound" --quiet "${day}00" "${day}23"
status=$?
[ $status -eq 0 ] && exit 0

echo "profound ended with status $status; see its log in the folder profound-logs" >&2
exit $status
