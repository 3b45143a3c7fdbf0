#!/usr/bin/env bash
# manual.sh PROGRAM PAGE: runs the page's sh blocks, in order, in an empty folder with the examples.
set -euo pipefail
PATH=$(dirname "$1"):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$(dirname "$0")/../config" "$scratch"
cd "$scratch"
awk '/^```/ { inside = ($0 == "```sh"); next } inside' "$2" >examples
TAPLOBE_DB=$scratch/database bash -eux examples </dev/null
