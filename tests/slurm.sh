#!/usr/bin/env bash
# Runs the smoke DAG through a real one-node Slurm on loopback, and compares its CSVs with a local
# run's. For root on a Debian machine that has no Slurm of its own: it installs the packages,
# writes /etc/slurm/slurm.conf, and stops the daemons and removes that file at the end.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
conf=/etc/slurm/slurm.conf  # srun within a job does not see SLURM_CONF
[ "$(id -u)" = 0 ] || { echo "Run this as root, on a machine that you can spare." >&2; exit 2; }
[ ! -e $conf ] || { echo "$conf exists, and would be overwritten. Use another machine." >&2; exit 2; }
[ -z "${NESTOPT_MIRROR:-}" ] || NESTOPT_MIRROR=$(realpath "$NESTOPT_MIRROR")
export NESTOPT_OFFLINE=1 PATH="$root/.venv/bin:$PATH"

make -C "$root" setup
if ! command -v slurmctld slurmd munged sbatch | wc -l | grep -qx 4; then
  apt-get update -qq
  apt-get install -y -qq slurmctld slurmd slurm-client munge
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
stop() {
  scancel --user root 2>/dev/null || true
  [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -f $conf
}
trap stop EXIT

mkdir -p "$work"/{state,spool} /etc/slurm
cat > $conf <<CONF
ClusterName=loopback
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(($(nproc) + 1)) RealMemory=12000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
(umask 077; head -c 128 /dev/urandom > "$work/munge.key")
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" &> "$work/munge.log" & daemons+=($!)
sleep 1
slurmctld -D &> "$work/slurmctld.log" & daemons+=($!)
slurmd -D &> "$work/slurmd.log" & daemons+=($!)
timeout 60 srun true || { echo "Slurm did not start. See the logs in $work." >&2; exit 1; }

for way in local slurm; do
  mkdir "$work/$way"
  cp -r "$root"/{Snakefile,environment.yml,config,notebooks,profiles,workflow} "$work/$way"
done
(cd "$work/local" && snakemake --cores all --config scale=smoke "$@")
# Without accounting there is no sacct, and no account.
through_slurm() {
  (cd "$work/slurm" && snakemake --profile workflow/profiles/slurm --slurm-status-command squeue \
    --slurm-no-account --slurm-init-seconds-before-status-checks 3 --config scale=smoke "$@")
}
through_slurm "$@"

compared=0
while read -r file; do
  cmp "$work/local/$file" "$work/slurm/$file"
  compared=$((compared + 1))
done < <(cd "$work/local" && find figures -name '*.csv' ! -name '*_time.csv')
[ $compared -gt 0 ]
submitted=$(grep -c _slurm_rpc_submit_batch_job "$work/slurmctld.log")
echo "$compared CSV files are identical, from $submitted Slurm jobs. Both runs are in $work."

# A job of over two minutes, under a limit of one. A busy machine needs many attempts.
long=results/smoke/smvr_fig4@long/sgd/all.runs
changes=(variant=long "overrides=smvr_fig4.runs=1 smvr_fig4.budget.samples=480000 smvr_fig4.resources.runtime=1")
(cd "$work/local" && snakemake --cores 1 --config scale=smoke "${changes[@]}" -- $long.npz) & uncut=$!
NESTOPT_CHECKPOINT_SECONDS=5 through_slurm "${changes[@]}" --retries 30 -- $long.npz
wait $uncut
grep resuming "$work/slurm/$long.log"
python - "$work"/{local,slurm}/$long.npz <<'PYTHON'
import sys
from pathlib import Path

import numpy as np
from nestopt.replication.stored.run_file import read_runs

for whole, resumed in zip(*(read_runs(Path(name)) for name in sys.argv[1:]), strict=True):
    np.testing.assert_equal(resumed.metrics, whole.metrics)
print("A job that met its time limit resumed, and gave the same curves.")
PYTHON
