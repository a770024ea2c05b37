# probe EXECUTABLE [VARIABLE=VALUE]...: replaces this process by the probe.
probe() {
  executable=$1
  shift
  cd "$folder/bin" && exec env NODE_OPTIONS='--require ./probe.cjs' "$@" "$executable"
}

# Prints what the release answers, and fails unless that is healthy.
ask_health() (
  [ -S "$releases/$1/app.sock" ] || {
    echo "nothing listens on the socket whose path is in \$PORT, and no plain HTTP server has called listen() for a TCP port"
    exit 1
  }
  # shellcheck source=/dev/null
  . "$releases/$1/settings"
  answer=$(probe "$releases/$1/app" "PROBE_SOCKET=$releases/$1/app.sock" "PROBE_PATH=$health" "PROBE_URL=$url" \
    2>/dev/null </dev/null)
  printf '%s\n' "${answer#*: }"
  [ "${answer%%:*}" = ok ]
)

# Prints why a visitor gets no answer from the release, and fails, if that is so.
ask_nginx() (
  [ -n "$entrance" ] || exit 0
  # shellcheck source=/dev/null
  . "$releases/$1/settings"
  answer=$(probe "$releases/$1/app" "PROBE_SOCKET=$releases/$1/app.sock" "PROBE_PATH=$health" "PROBE_URL=$url" \
    "PROBE_ENTRANCE=$entrance" "PROBE_CLOSED=$(closed_folder)" 2>/dev/null </dev/null)
  [ "${answer%%:*}" != ok ] || exit 0
  printf '%s\n' "${answer#*: }"
  exit 1
)

# The first of the folders above the socket that other users can't enter.
closed_folder() (
  path=$(cd "$folder" && pwd -P)
  while [ -n "$path" ] && [ -n "$(find "$path" -prune -perm -001)" ]; do path=${path%/*}; done
  printf '%s' "$path"
)

# Another release would be out of reach as well, so this one stays.
require_visitors() {
  ask_nginx "$1" >/dev/null || sleep "$SETTLE_SECONDS"
  answer=$(ask_nginx "$1") && return 0
  closed=$(closed_folder)
  fail "Release $1 runs, but visitors get no answer: $answer." \
    "${closed:+Run \"chmod o+x '$closed'\" on the server. }Check that nginx runs, and see its error log. If it lacks the site: $init_remedy"
}

is_healthy_or_gone() { ! is_up "$1" || ask_health "$1" >"$run/answer"; }

# Sets $problem where it fails.
check_health() {
  wait_until "$start_timeout" is_healthy_or_gone "$1"
  case $? in
    0) problem='it exited' && is_up "$1" ;;
    *) problem="after $start_timeout s, $(cat "$run/answer")" && false ;;
  esac
}

# Whether the release has no open connection. Where the system doesn't tell, it counts as idle.
# A socket is listed by the name that it was bound to, which may be another in the same folder.
has_no_connection() {
  if [ -r /proc/net/unix ]; then
    # 00010000 is the flag of the listening socket itself.
    ! grep -F " $releases/$1/" /proc/net/unix | grep -qv ' 00010000 '
  else
    [ "$(netstat -an -f unix 2>/dev/null | grep -cF " $releases/$1/")" -le 1 ]
  fi
}

# The kernel's list can skip a line while sockets come and go, so it is read twice.
is_idle() { has_no_connection "$1" && nap && has_no_connection "$1"; }
