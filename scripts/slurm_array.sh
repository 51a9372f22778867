#!/usr/bin/env bash
# One shard of a job for each task of an array. From the project's folder:
#
#   scripts/run --help        # installs, so that the tasks need not all do it at once
#   job=$(sbatch --parsable scripts/slurm_array.sh --objects 1e7 --seeds 200)
#   sbatch --dependency=afterok:$job --wrap '.venv/bin/ensemble-plg merge shards/*.nc -o ensemble.nc'
#
# A task that is cut off goes on from its last member when it is requeued or submitted again.
#
#SBATCH --job-name=ensemble-plg
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --mem=10G
#SBATCH --time=02:00:00
#SBATCH --requeue
set -euo pipefail

if [ "${SLURM_ARRAY_TASK_STEP:-1}" != 1 ] && [ -z "${SHARDS:-}" ]; then
    echo "The array must count in steps of 1, from 0 or from 1." >&2
    exit 2
fi
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT} # set SHARDS when you submit only some of the tasks again
mkdir -p shards
exec scripts/run "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" -o "shards/$SLURM_ARRAY_TASK_ID.nc"
