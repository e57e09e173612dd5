#!/usr/bin/env bash
# Runs the recorded cases under Node 24 and Bun, the limit tests under Node 24, and requests under workerd.
# Node 24 comes from conda-forge by micromamba, unless NODE_24 names its executable.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [ -z "${NODE_24:-}" ]; then
  hash micromamba || { echo "Install micromamba, or set NODE_24 to the executable of Node 24." >&2; exit 1; }
  micromamba create --quiet --yes --prefix "$work/node" --override-channels --channel conda-forge nodejs=24
  NODE_24=$work/node/bin/node
fi
vitest=node_modules/vitest/vitest.mjs

echo "-- Node $("$NODE_24" --version)"
"$NODE_24" $vitest run --project unit --project slow --project runtimes test/runtimes/conformance test/conformance test/limit test/node/process

npm install --prefix "$work/bun" --no-audit --no-fund --loglevel=error bun@1.5.0
bun=$work/bun/node_modules/.bin/bun
echo "-- Bun $("$bun" --version)"
AVRAM_RUNTIME=$bun node $vitest run --project runtimes test/runtimes/conformance

echo "-- $(npx workerd --version)"
node $vitest run --project runtimes test/runtimes/workerd
