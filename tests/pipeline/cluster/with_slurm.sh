#!/usr/bin/env bash
# Runs a command beside a single-node SLURM of its own. Start it under `unshare --net --mount`, so
# that the daemons see only a private loopback and a private /etc/slurm.
set -euo pipefail

if [ "$(ip -o link | grep -c 'state UP')" != 0 ]; then
  echo "Run this through 'make test-cluster', which gives it a network of its own." >&2
  exit 1
fi
state=$(mktemp -d)
chmod 755 "$state"
mkdir "$state"/{etc,controller,node}
daemons=()
finish() {
  scancel --user root || true
  kill "${daemons[@]}"
  wait
  rm -rf "$state"
}

ip link set lo up
ip address add 127.0.0.2/8 dev lo # SLURM resolves no names while 127.0.0.1 is the only address

(umask 077 && dd if=/dev/urandom of="$state/key" bs=256 count=1 status=none)
node=$(hostname --short)
printf '%s\n' \
  "ClusterName=reliab" "SlurmctldHost=$node(127.0.0.1)" "SlurmUser=root" \
  "AuthInfo=socket=$state/munge" "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny" \
  "StateSaveLocation=$state/controller" "SlurmctldPidFile=$state/controller.pid" \
  "SlurmdSpoolDir=$state/node" "SlurmdPidFile=$state/node.pid" "SlurmdParameters=config_overrides" \
  "ProctrackType=proctrack/linuxproc" "MpiDefault=none" "MailProg=/bin/true" "MinJobAge=900" \
  "SelectType=select/cons_tres" "SelectTypeParameters=CR_Core" "ReturnToService=2" \
  "SchedulerParameters=batch_sched_delay=0" \
  "NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000" \
  "PartitionName=all Nodes=$node Default=YES" >"$state/etc/slurm.conf"
mount --bind "$state/etc" /etc/slurm # the plugin clears SLURM_CONF, so only this path will do

trap finish EXIT
munged --foreground --force --socket "$state/munge" --key-file "$state/key" \
  --pid-file "$state/munge.pid" --seed-file "$state/seed" 2>"$state/munge.log" &
daemons+=($!)
until [ -S "$state/munge" ]; do sleep 0.1; done
for daemon in slurmctld slurmd; do
  "$daemon" -D >"$state/$daemon.log" 2>&1 &
  daemons+=($!)
done
for _ in {1..40}; do
  [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ] && break
  sleep 0.5
done
sinfo
"$@"
