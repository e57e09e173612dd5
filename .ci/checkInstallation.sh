#!/usr/bin/env bash
# Installs the package as a user would, from the packed file and from git, and tries each installation.
# The git installation is of the last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() { echo "$1" >&2; exit 1; }
expect() { [ "$2" = "$3" ] || fail "$1: expected '$3', but got '$2'"; }

cd "$root"
triangle=$(npm run --silent example)
packed=$work/$(npm pack --silent --pack-destination "$work" | tail -n 1)
npx publint run "$packed" --strict
npx attw "$packed" --profile esm-only --quiet || npx attw "$packed" --profile esm-only

# try_installation NAME WHAT_TO_INSTALL [NPM_OPTION...]
try_installation() {
  echo "-- $1"
  mkdir "$work/$1" && cd "$work/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --no-audit --no-fund --prefer-offline --loglevel=error "${@:2}"

  [ -x node_modules/.bin/avram ] || fail "no avram command was installed" # or npx would look elsewhere
  expect "npx avram" "$(npx avram --jail --parameterized "$root/examples/sierpinski.avm")" "$triangle"
  expect "copies of effect" "$(find node_modules -path '*node_modules/effect/package.json' | wc -l)" 1

  cp "$root/.ci/consumer.ts" .
  "$root/node_modules/.bin/tsc" consumer.ts --strict --target es2023 --skipLibCheck \
    --module preserve --moduleResolution bundler --noEmit
  "$root/node_modules/.bin/tsc" consumer.ts --strict --target es2023 --skipLibCheck --module nodenext
}

all="math complex mtwist mpfr lapack fftw glpk lpsolve umf rmath bes gslint gsldif gslevu minpack kinsol harminv"

try_installation packed "$packed"
expect "the library" "$(node consumer.js)" "olleh $all"

# readme_words START: the words that follow START on the README's line, with this checkout's path filled in.
readme_words() { sed -n "s|/path/to/checkout|$root|; s|^$1||p" "$root/README.md"; }
# readme_block LANGUAGE TEXT: the README's first block in that language that holds TEXT.
readme_block() { awk -v RS='```' -v start="^$1\n" -v text="$2" 'sub(start, "") && index($0, text) { printf "%s", $0; exit }' "$root/README.md"; }

read -ra packages <<<"git+$(readme_words 'npm install git+')"
try_installation as-the-readme-says "${packages[@]}"
expect "the library" "$(node consumer.js)" "olleh $all"
read -ra packages <<<"$(readme_words 'npm install --save-dev ')"
npm install --save-dev --no-audit --no-fund --prefer-offline --loglevel=error "${packages[@]}"
readme_block ts runMain >step.mts
expect "the README's first program" "$(npx --no tsx step.mts)" "$(readme_block text steps)"
readme_block ts @effect/vitest >readme.test.ts
npx vitest run

try_installation without-optional "$packed" --omit=optional
[ ! -e node_modules/gmp-wasm ] || fail "an optional dependency was installed"
expect "the library" "$(node consumer.js)" "olleh math complex mtwist lapack fftw umf bes gslint gsldif gslevu minpack kinsol harminv"
listed=$(npx avram -e)
[[ $listed == *lapack* && $listed != *mpfr* && $listed != *glpk* ]] || fail "avram -e lists the wrong libraries"

# try_global NAME WHAT_TO_INSTALL [NPM_OPTION...]
try_global() {
  echo "-- $1"
  cd "$work"
  npm install --global --prefix "$work/$1" --no-audit --no-fund --prefer-offline --loglevel=error "${@:2}"
  expect "avram" "$("$work/$1/bin/avram" --jail --parameterized "$root/examples/sierpinski.avm")" "$triangle"
  listed=$("$work/$1/bin/avram" -e)
  [[ $listed == *mpfr* && $listed == *glpk* ]] || fail "avram -e lacks the optional libraries"
}

try_global global-packed "$packed"
try_global global-git "git+file://$root"
