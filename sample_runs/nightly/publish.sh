#!/bin/sh
# After each model run: does what hourly.sh does, and then gives out the outlook too. Call: publish.sh [FOLDER].
# Exit status: 0 if all is well, 3 if both files were written but a warning needs a look, 2 if refused.
profound=${PROFOUND:-profound}
cd "$(dirname "$0")" || exit 2

sh hourly.sh "$@"
bands=$?
[ $bands -eq 0 ] || [ $bands -eq 3 ] || exit $bands

"$profound" outlook --fail-on-warning --record --out outlook.html >profound-outlook.log 2>&1
status=$?
[ $status -eq 0 ] && exit $bands
cat profound-outlook.log >&2
exit $status
