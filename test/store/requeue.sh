#!/usr/bin/env bash
# Submits a job array, kills shard 1 once it has samples, requeues it, and waits for the array to end.
# Run it beside Slurm.  Usage: requeue.sh FOLDER SUBMIT-COMMAND...
set -euo pipefail
out=$1
shift

"$@" --partition nowhere && exit 1
[[ ! -e $out ]]
job=$("$@" --partition main | grep -oP '(?<=Submitted job )\d+')

until [[ -s $out/shard-1/samples.bin ]]; do
  [[ -n $(squeue -h -j "${job}_1") ]]
  sleep 0.02
done
# Stopped first, it cannot finish or tidy up while Slurm gets round to it.
pid=$(grep -oP '(?<="pid":)\d+' "$out/shard-1/writer.lock")
kill -STOP "$pid"
scontrol requeue "${job}_1"
kill -KILL "$pid"
cp "$out/shard-1/checkpoint.json" "$out/at-the-kill.json"

while [[ -n $(squeue -h) ]]; do
  # Slurm holds a requeued job back for two minutes.
  if [[ $(squeue -h -j "${job}_1" -o %r) == BeginTime ]]; then scontrol update "JobId=${job}_1" StartTime=now || true; fi
  sleep 0.2
done
scontrol show job "${job}_1"
