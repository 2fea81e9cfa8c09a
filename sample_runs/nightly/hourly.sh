#!/bin/sh
# After each model run: archives its export, and gives out the bands. Call: hourly.sh [FOLDER].
# The default folder is "latest". To try it, name one of the sample's, such as exports/20240104.
# It may run during the night's evaluation, and then waits its turn.
# Exit status: 0 if all is well, 3 if the bands were written but a warning needs a look, 2 if refused.
# cron has its own PATH, so set PROFOUND to the program's full path.
profound=${PROFOUND:-profound}
cd "$(dirname "$0")" || exit 2

# Never the folder "input", which the night may be reading.
folder=${1:-latest}

"$profound" add --quiet --fail-on-warning --forecasts "$folder/vhs.lila" --observations "$folder/mes.lila"
added=$?
[ $added -eq 0 ] || [ $added -eq 3 ] || exit $added

# "bands" keeps no log of its own. Choose its method in profound.toml.
"$profound" bands --fail-on-warning --record --out bands.csv >profound-bands.log 2>&1
status=$?
[ $status -eq 0 ] && exit $added
cat profound-bands.log >&2
exit $status
