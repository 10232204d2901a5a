#!/usr/bin/env bash
# Installs a wheel in a fresh environment outside the checkout, and solves an example with it.
# Usage: release/try-wheel.sh WHEEL
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$1" "$(dirname "$0")/../examples/zebra.lp" "$work"
cd "$work"
"${PYTHON:-python3}" -m venv env
scripts=env/bin
[ -d "$scripts" ] || scripts=env/Scripts
"$scripts/python" -m pip install --quiet --no-index ./*.whl
"$scripts/pstable" zebra.lp | grep 'has(japanese,zebra)'
find env -name THIRD-PARTY-LICENSES.txt -exec grep -l 'mozilla.org/MPL/2.0' {} + | grep .
