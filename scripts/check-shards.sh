#!/usr/bin/env bash
# Checks that a batch split over GNU parallel has the same bytes as one run.
set -euo pipefail
cd "$(dirname "$0")/.."

program=${XWITNESS:-target/release/xwitness}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
batch=("$program" generate corpus/shop/shop.xw -n 500 --size 80 --seed 9 --values edge --vary-syntax)

"${batch[@]}" -o "$scratch/whole"
parallel --quote --halt now,fail=1 "${batch[@]}" -o "$scratch/parts" -j 1 --shard '{}/7' ::: 1 2 3 4 5 6 7
diff -r "$scratch/whole" "$scratch/parts"
[[ $(find "$scratch/parts" -type f | wc -l) -eq 500 ]]
