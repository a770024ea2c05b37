probe() { run_tool probe.cjs "$@"; }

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

# Prints a number for each open connection to the release, and nothing where the system doesn't tell.
# A socket is listed by the name that it was bound to, which may be another in the same folder.
list_connections() {
  if [ -r /proc/net/unix ]; then
    # 00010000 is the flag of the listening socket itself. The number is 0 until the app has accepted the connection.
    grep -F " $releases/$1/" /proc/net/unix | awk '$4 != "00010000" { print $7 }'
  else
    # Only the listening socket has an inode.
    netstat -an -f unix 2>/dev/null | grep -F " $releases/$1/" | awk '$5 ~ /^0+$/ { print $1 }'
  fi | sort -u
}

# Those in $lasting don't count.
has_no_connection() { [ -z "$({ printf '%s\n' "$lasting" "$lasting" && list_connections "$1"; } | sort | uniq -u)" ]; }

# The kernel's list can skip a line while sockets come and go, so it is read twice.
is_idle() { has_no_connection "$1" && nap && has_no_connection "$1"; }
