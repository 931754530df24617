#!/usr/bin/env bash
# Installs what the contenders need, builds the harness, and runs it with the given flags.
set -euo pipefail
cd "$(dirname "$0")/.."

bash test/interop/tools/setup.sh python iceberg-spark
if ! cmp -s bench/requirements.txt .bench/python/.pin; then
  python3 -m venv --clear .bench/python
  .bench/python/bin/pip install --quiet --disable-pip-version-check --requirement bench/requirements.txt
  cp bench/requirements.txt .bench/python/.pin
fi

# A definition that `init` wrote imports the package, which is looked for beside the harness.
node_modules/.bin/esbuild main=bench/main.ts contenders/floor-job=bench/contenders/floor-job.ts index=lib/index.ts \
  --outdir=.bench/dist --bundle --platform=node --format=esm --packages=external --log-level=warning
exec node .bench/dist/main.js "$@"
