#!/usr/bin/env bash
# Build the manual as a searchable site. A broken link, anchor, equation or docstring fails the build.
#
#   scripts/manual.sh [FOLDER]     default: out/manual; needs `pip install '.[docs]'`
#
# PYTHON names the interpreter; by default it is that of ./run.
set -euo pipefail
root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
site=${1:-$root/out/manual}
python=${PYTHON:-$root/.venv/bin/python}
[[ -n ${PYTHON:-} || -x $python ]] || python=python3
"$python" -P -m sphinx --quiet --fresh-env --fail-on-warning --keep-going "$root/docs" "$site"
if grep -rlE --include='*.html' '<(script|link|img)[^>]* (src|href)="(https?:)?//' "$site"; then
    echo "these pages load a file from the network, so they fail offline" >&2
    exit 1
fi
echo "$site/index.html"
