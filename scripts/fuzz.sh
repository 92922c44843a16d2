#!/usr/bin/env bash
# Runs every fuzz target in turn, on one core and at the lowest priority. docs/reliability.md is its manual.
#
#   scripts/fuzz.sh [DURATION [PATTERN]]
set -euo pipefail
cd "$(dirname "$0")/.."

duration=${1:-2m} pattern=${2:-.}
if [ $# -gt 2 ] || ! [[ $duration =~ ^(([0-9]+[hms])+|[0-9]+x)$ && $duration =~ [1-9] ]]; then
	echo "usage: fuzz.sh [DURATION [PATTERN]], where DURATION is as 90s, 2m or 1000x" >&2
	exit 2
fi

# Each is a line such as "./proto/ngap FuzzDecode".
targets=$(grep -rE --include='*_test.go' --exclude-dir=testdata '^func Fuzz[A-Za-z0-9_]*\(' . |
	sed -E 's|/[^/]*_test\.go:func ([A-Za-z0-9_]*).*| \1|' | sort | grep -E -- "$pattern") || {
	echo "fuzz.sh: no target matches $pattern" >&2
	exit 2
}

trap 'exit 130' INT # go test takes an interrupt for the end of one target
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# Now and then Go reports the end of the time that it was given as a failure, with no input to blame.
ran_out() { grep -qx ' *context deadline exceeded' "$log" && ! grep -q 'Failing input' "$log"; }

failed=()
while read -r package target; do
	printf '\n== %s %s\n' "$package" "$target"
	# By default Go spends up to a minute on shortening each input that reaches new code.
	nice -n 19 go test "$package" -run '^$' -fuzz "^$target\$" -fuzztime "$duration" -fuzzminimizetime 100x -parallel 1 </dev/null 2>&1 |
		tee "$log" || ran_out || failed+=("$package $target")
done <<<"$targets"

if [ ${#failed[@]} -gt 0 ]; then
	printf '\nFailed:\n'
	printf '  %s\n' "${failed[@]}"
	exit 1
fi
