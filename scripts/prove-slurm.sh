#!/usr/bin/env bash
# Runs one task of the demo on a real one-node SLURM and locally, and compares the scores.
# Needs root, Debian's slurmctld, slurmd and slurm-client, and this project's commands on PATH.
# The cluster has no authentication and listens on loopback only: use a throw-away machine.
set -euo pipefail

conf=/etc/slurm/slurm.conf
host=$(hostname -s)
fail() { echo "Error: $1" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "slurmd must be started by root"
for tool in slurmctld slurmd sbatch cde-bench snakemake; do
  command -v "$tool" >/dev/null || fail "$tool is not on PATH"
done
[ ! -e "$conf" ] || fail "$conf exists, and this script never replaces one"
getent ahostsv4 "$host" | grep -q '^127\.' || fail "$host must resolve to a loopback address"

scratch=$(mktemp -d)
daemons=()
clean_up() {
  if [ ${#daemons[@]} -gt 0 ]; then
    kill "${daemons[@]}" || true
    wait "${daemons[@]}" || true
  fi
  rm -rf "$conf" "$scratch"
}
trap clean_up EXIT

# Job steps do not inherit SLURM_CONF, so the file has to be in its usual place.
mkdir -p /etc/slurm "$scratch/state" "$scratch/spool"
cat >"$conf" <<CONF
ClusterName=proof
SlurmctldHost=$host(127.0.0.1)
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=$host Default=YES State=UP
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/none
CredType=cred/none
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
MinJobAge=3600
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
CONF
for daemon in slurmctld slurmd; do
  "$daemon" -D >"$scratch/$daemon.log" 2>&1 &
  daemons+=($!)
done
for _ in $(seq 30); do
  [ "$(sinfo -h -o %T 2>/dev/null)" = idle ] && break
  sleep 1
done
[ "$(sinfo -h -o %T)" = idle ] || fail "the node did not come up: $(cat "$scratch"/*.log)"

cde-bench init "$scratch/cluster" >/dev/null
cde-bench init "$scratch/local" >/dev/null
# This cluster keeps no accounts, so there is no sacct to ask.
(cd "$scratch/cluster" && snakemake anomaly --workflow-profile workflow/profiles/slurm \
  --slurm-status-command squeue --slurm-no-account --config suite=demo)
(cd "$scratch/local" && snakemake anomaly --cores 2 --config suite=demo)

runs=$(find "$scratch/cluster/runs" -name 'seeds-*.json' | wc -l)
jobs=$(squeue -h -t COMPLETED | wc -l)
[ "$jobs" -gt 0 ] && [ "$jobs" = "$runs" ] || fail "SLURM completed $jobs jobs for $runs runs"
squeue -t COMPLETED -o '%.6i %.5C %.10m %.10l'
diff "$scratch"/{cluster,local}/results/demo/scores.csv
echo "SLURM ran $jobs jobs, and their scores are the local run's, byte for byte."
