# A process is known by its identity, "PID.START". A PID alone may be another process's by now, above all after a reboot.

# Fails if the process has ended, even if it is still a zombie.
identity_of() (
  set -f
  pid=$1
  if [ -r /proc/self/stat ]; then
    read -r stat <"/proc/$pid/stat" || exit
    read -r boot </proc/sys/kernel/random/boot_id || boot=
    # shellcheck disable=SC2086 # After the program's name come the state and, as the twentieth, the start time.
    set -- ${stat##*) }
    state=$1 start=${20}$boot
  else
    state=$(ps -o stat= -p "$pid") || exit
    start=$(LC_ALL=C TZ=UTC0 ps -o lstart= -p "$pid" | tr -d ' :')
  fi
  case $state in *Z* | '') exit 1 ;; esac
  printf '%s.%s\n' "$pid" "$start"
) 2>/dev/null

is_running() { [ -n "$1" ] && [ "$(identity_of "${1%%.*}")" = "$1" ]; }
has_ended() { ! is_running "$1"; }
recorded() { cat "$run/$1" 2>/dev/null; }

record() {
  identity_of "$2" >"$run/$1.new"
  mv -f "$run/$1.new" "$run/$1"
}

# $$ stays the parent's in a subshell, so a child is asked.
know_myself() {
  my_pid=$(exec sh -c 'echo "$PPID"')
  me=$(identity_of "$my_pid") || fail "Processes can't be listed on the server." 'Mount /proc, or install ps.'
}

nap() { sleep 0.1 2>/dev/null || sleep 1; }

# wait_until SECONDS COMMAND...: fails when the time is up, and never earlier. A subshell here would hold up traps.
wait_until() {
  deadline=$(($(date +%s) + $1))
  shift
  until "$@"; do
    [ "$(date +%s)" -le "$deadline" ] || return 1
    nap
  done
}

# With a process group of its own, a program's children can be stopped with it. Not every system has setsid.
setsid=$(command -v setsid)

# Prints the PIDs in a process group, where there is a /proc. Zombies don't count, since in a container nothing may reap them.
list_group() { grep -ls ") [^Z] [0-9]* $1 " /proc/[0-9]*/stat | cut -d / -f 3; }

is_empty_group() { ! kill -s 0 -- "-$1" 2>/dev/null || { [ -r /proc/self/stat ] && [ -z "$(list_group "$1")" ]; }; }

# SIGTERM, and SIGKILL after the timeout. Fails if SIGKILL was needed.
stop_process() {
  is_running "$1" || return 0
  kill -s TERM "${1%%.*}" 2>/dev/null
  if wait_until "$stop_timeout" has_ended "$1"; then
    kill -s TERM -- "-${1%%.*}" 2>/dev/null
    return 0
  fi
  kill -s KILL -- "-${1%%.*}" 2>/dev/null || kill -s KILL "${1%%.*}" 2>/dev/null
  wait_until "$stop_timeout" has_ended "$1"
  return 1
}

# Runs a command as root if that takes no password.
as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif has sudo; then
    sudo -n "$@"
  else
    doas -n "$@"
  fi
}
