# The service is one supervisor, whether systemd, rc.d or nothing at all started it. It starts the live release, and
# any other whose name is written to run/requests. So a deployment takes no root, and is the same on every system.
# Each running release has a keeper, which restarts it for as long as it is the live one.

MAX_RESTART_DELAY=30
# For an app that insists on a number. Nothing listens there: the executable moves that listener to the socket.
USUAL_PORT=3000

is_up() { is_running "$(recorded "$1.keeper")" || is_running "$(recorded "$1.app")"; }

supervise() {
  know_myself
  cd / || exit
  # Open at both ends, the pipe neither blocks nor ends.
  exec 3<>"$run/requests"
  take_lock supervisor || fail "The supervisor of $id is running already." "Stop it with \"$control stop\"."
  trap 'trap "" TERM INT; stop_every_release; exit 0' TERM INT
  trap '' HUP
  request=$(live_release)
  # The power failed in a hand-over.
  if is_holding && is_free lock; then point_current_at "releases/$request"; fi
  while :; do
    if [ -f "$releases/$request/app" ] && ! is_up "$request"; then
      "$control" keep "$request" </dev/null 3<&- &
      record "$request.keeper" "$!"
    fi
    read -r request <&3
  done
}

# nginx runs as another user. Like a port on loopback, the socket is open to every user of the server.
open_socket() { find "$releases/$1/app.sock" -type s ! -perm 666 -exec chmod 666 {} + 2>/dev/null; }

launch() {
  port=
  # shellcheck source=/dev/null
  . "$releases/$1/settings"
  export PORT="$releases/$1/app.sock" BAKED_PACK_SOCKET="$releases/$1/app.sock" BAKED_PACK_MOVE_PORT="${port:-any}"
  [ -z "$wants_number" ] || PORT=$USUAL_PORT
  PORT=${port:-$PORT}
  eval "become \"\$1\" \${setsid:+\"\$setsid\"} \"\$releases/\$1/app\" $arguments"
}

listens_or_ended() { [ -S "$releases/$1/app.sock" ] || has_ended "$2"; }
log_event() { printf '%s baked-pack: %s\n' "$(date -u +%Y-%m-%dT%H:%M:%SZ)" "$1"; }

keep() {
  release=$1 delay=1 wants_number='' has_listened=''
  know_myself
  exec >>"$logs/app-$release.log" 2>&1
  # An app on node:cluster makes its socket anew when it has replaced all its workers.
  while is_running "$me"; do open_socket "$release"; sleep 5; done &
  trap 'trap "" TERM; stop_process "$(identity_of "$!")" || log_event "Sent SIGKILL after $stop_timeout s."; exit' TERM
  while :; do
    rm -f "$releases/$release/app.sock"
    started=$(date +%s)
    launch "$release" &
    record "$release.app" "$!"
    app=$(recorded "$release.app")
    until listens_or_ended "$release" "$app"; do nap; done
    open_socket "$release"
    [ ! -S "$releases/$release/app.sock" ] || has_listened=yes
    wait "$!"
    log_event "The app exited with status $?."
    kill -s TERM -- "-$!" 2>/dev/null
    if [ -z "$has_listened" ] && [ -z "$wants_number" ]; then
      log_event "It had not listened, so it is started with a number in PORT."
      wants_number=yes
      continue
    fi
    [ -n "$has_listened" ] || wants_number=
    [ "$(live_release)" = "$release" ] || exit 1
    [ $(($(date +%s) - started)) -lt "$MAX_RESTART_DELAY" ] || delay=1
    sleep "$delay" &
    wait "$!"
    delay=$((delay * 2 < MAX_RESTART_DELAY ? delay * 2 : MAX_RESTART_DELAY))
  done
}

start_supervisor() {
  is_held supervisor && return 0
  case $service in
    systemd) as_root systemctl start "$id.service" ;;
    rc.d) as_root service "$rc_name" onestart ;;
    *) detach supervise ;;
  esac >/dev/null 2>&1 && wait_until "$start_timeout" is_held supervisor && return 0
  fail "The $service service $id is not running, and could not be started." \
    "Start it as root. If it is not installed: $init_remedy"
}

# Runs bin/control apart from the login, nothing of which may reach the app.
detach() {
  env -i "PATH=$PATH" "HOME=$HOME" "USER=$(id -un)" ${setsid:+"$setsid"} nohup "$control" "$@" \
    </dev/null >>"$logs/supervisor.log" 2>&1 &
}

start_release() {
  is_up "$1" && return 0
  rm -f "$run/$1.keeper"
  printf '%s\n' "$1" 1<>"$run/requests"
  wait_until "$start_timeout" test -f "$run/$1.keeper"
}

# Not in a subshell, which would outlive a deployment that is killed, and stop what its successor starts.
stop_release() {
  keeper=$(recorded "$1.keeper") group=$(recorded "$1.app")
  is_running "$group" || group=
  if is_running "$keeper"; then
    kill -s TERM "${keeper%%.*}"
    wait_until $((stop_timeout * 2 + 2)) has_ended "$keeper" || kill -s KILL "${keeper%%.*}"
  fi
  # The app is still there only if its keeper was killed.
  stop_process "$(recorded "$1.app")"
  # Its children may still be writing.
  [ -z "$group" ] || wait_until "$stop_timeout" is_empty_group "${group%%.*}" || kill -s KILL -- "-${group%%.*}"
  rm -f "$run/$1.keeper" "$run/$1.app" "$releases/$1/app.sock"
}

stop_every_release() {
  stoppers=
  for each in $(list_releases); do
    stop_release "$each" &
    stoppers="$stoppers $!"
  done
  for each in $stoppers; do wait "$each"; done
}

stop_supervisor() {
  if pid=$(lock_holder supervisor); then
    kill -s TERM "$pid" && wait_until $((stop_timeout * 2 + 2)) is_free supervisor
  fi
  stop_every_release
}
