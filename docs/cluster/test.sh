#!/bin/sh
# Tests the K-th of $TASKS shards of candidates.abc.
set -eu
k=${1:-$SLURM_ARRAY_TASK_ID}
[ -e "part.$k" ] && exit
primality test -f candidates.abc --shard "$k/$TASKS" --threads 1 --format jsonl -o "running.$k" --resume
mv "running.$k" "part.$k"
