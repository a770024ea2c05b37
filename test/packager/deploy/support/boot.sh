#!/bin/sh
# Process 1 of a test server. It runs in mount and PID namespaces of its own, so the mounts below hide the machine's
# folders only from the server, and every process ends with this one.
set -eu
disk=$1
[ $$ = 1 ]

for folder in etc home root srv usr/local var/log var/spool var/lib/nginx var/lib/sudo; do
  [ ! -d "/$folder" ] || mount -n --bind "$disk/$folder" "/$folder"
done
mount -n -t tmpfs -o mode=755 tmpfs /run
mkdir /run/sshd
install -d -o postgres /run/postgresql
install -d -o mysql /run/mysqld
cd /

# shellcheck source=/dev/null
. /etc/rc.local
nginx
cron
"$(command -v sshd)" -E /var/log/sshd.log
echo booted
while :; do sleep 1; done
