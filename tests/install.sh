#!/usr/bin/env bash
# Installs the committed code outside the checkout, from a wheel and from a git URL, and uses it.
# It needs a package index and a few minutes, so pytest does not run it.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH NESTOPT_MIRROR
export NESTOPT_OFFLINE=1 PIP_DISABLE_PIP_VERSION_CHECK=1 XDG_CACHE_HOME=$scratch/cache

step() { printf '\n== %s\n' "$*"; }
install() { "$1/bin/pip" install --quiet --no-compile "$2"; }

"$python" - > returns.csv <<'PYTHON'
import random

random.seed(0)
print("Date,Bonds,Gold,Oil")
for month in range(240):
    cells = (f"{random.gauss(0.3, 2):.2f}" for _ in range(3))
    print(f"{2000 + month // 12}-{month % 12 + 1:02}", *cells, sep=",")
PYTHON

use_base_install() {
    if "$1/bin/pip" list --format=freeze | grep -iE '^(snakemake|jupyter|ipykernel|papermill|jax)'; then
        echo "The base install pulled in the packages above." >&2
        exit 1
    fi
    "$1/bin/nestopt" solve problem=mean_variance data.path=returns.csv out="$1-fit"
    grep -q '^Bonds,' "$1-fit/weights.csv"
    "$1/bin/nestopt" compare problem=mean_variance methods=civr,c_saga data.path=returns.csv \
        budget.passes=20 out="$1-race"
    test -s "$1-race/ranking.csv"
    "$1/bin/nestopt" list > /dev/null
    "$1/bin/nestopt" init "$1-study"
    test -f "$1"/lib/python*/site-packages/nestopt/py.typed
}

git clone --quiet "$checkout" source

step "From a git URL"
"$python" -m venv git
install git "git+file://$scratch/source"
use_base_install git

step "From a wheel"
"$python" -m venv wheel
wheel/bin/pip wheel --quiet --no-deps --wheel-dir dist ./source
rm -rf source git
built=$(echo "$scratch"/dist/nestopt-*.whl)
install wheel "$built"
use_base_install wheel

step "The workflow extra"
install wheel "${built}[workflow]"
export PATH=$scratch/wheel/bin:$PATH
mkdir study
cd study
nestopt init
snakemake --cores 1 --quiet rules --config scale=smoke -- figures/smoke/nested_spider/fig4.png
nestopt audit figures/smoke/nested_spider/fig4.png

step "Passed"
