#!/bin/sh
# One sweep as a Slurm job array, a shard to each task. The arguments are those of `ccdtg sweep`:
#
#     job=$(sbatch --parsable --array=1-16 tb/slurm/sweep.sh FILE.ini --vary ... --out DIR)
#     sbatch --dependency=afterok:$job tb/slurm/sweep.sh FILE.ini --vary ... --out DIR
#
# The second job, which is no array, merges the shards. All nodes must share DIR and the program,
# which is $CCDTG or else ccdtg on PATH. A task that is requeued goes on where it stopped.
#SBATCH --job-name=ccdtg-sweep
#SBATCH --requeue
set -eu

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    # Shards go by the highest index, so to repeat one task, submit the whole array again.
    offset=$((${SLURM_ARRAY_TASK_MIN:-1} == 0))
    set -- "$@" --shard "$((SLURM_ARRAY_TASK_ID + offset))/$((SLURM_ARRAY_TASK_MAX + offset))"
fi
exec "${CCDTG:-ccdtg}" sweep "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}"
