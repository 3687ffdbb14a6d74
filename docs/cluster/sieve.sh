#!/bin/sh
# Sieves members.abc by the K-th of $TASKS shares of the primes from $FROM to $TO.
set -eu
k=${1:-$SLURM_ARRAY_TASK_ID}
[ -e "factors.$k" ] && exit
bound() { echo "($FROM)+div((($TO)-($FROM))*$1,$TASKS)"; }
primality search -f members.abc --depth "$(bound $((k - 1)))..$(bound "$k")" --sieve-only --threads 1 \
    --write-factors "running-factors.$k" -o "running-sieve.$k" --resume
mv "running-factors.$k" "factors.$k"
