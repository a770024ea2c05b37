# A lock is a folder. Whoever wants it leaves a file there, named by their identity, and has the lock if no other
# running process has done so. The file of a process that has ended means nothing, so no lock ever has to be broken.

# Prints the PID of another process that holds the lock.
lock_holder() {
  for claim in "$run/$1"/*; do
    [ "${claim##*/}" != "${me-}" ] || continue
    if is_running "${claim##*/}"; then
      claim=${claim##*/}
      printf '%s\n' "${claim%%.*}"
      return 0
    fi
    rm -f "$claim"
  done
  return 1
}

is_held() { lock_holder "$1" >/dev/null; }
is_free() { ! is_held "$1"; }

take_lock() {
  for attempt in 1 2 3; do
    touch "$run/$1/$me" || fail "\"$run\" can't be written." 'Check the free space and the permissions on the server.'
    is_held "$1" || return 0
    rm -f "$run/$1/$me"
    # Two that came at the same moment have both stepped back, and now wait for different times.
    sleep "0.$((my_pid * attempt % 7))" 2>/dev/null || sleep $((my_pid % 3))
  done
  return 1
}

fail_as_locked() {
  fail "Another deployment of $id is running, as process $(lock_holder lock) on the server." \
    'Wait for it to end, and try again.'
}

# Runs a command under the lock, in a process that outlives the connection. That process writes to a file and not to
# the connection, which can stall for hours when a network fails. So a change that has begun always runs to its end.
run_locked() {
  transcript=$run/transcript.$$ limited=
  (umask 077 && true >"$transcript") || fail "\"$run\" can't be written." 'Check the free space on the server.'
  # shellcheck disable=SC2094 # One end for the job, and one to follow it.
  exec 3>>"$transcript" 4<"$transcript"
  rm -f "$transcript"
  (
    trap '' HUP
    know_myself
    take_lock lock || fail_as_locked
    journal=$logs/deploy.log
    trap finish_locked EXIT
    trap 'fail "The deployment was stopped on the server." "Run it again."' TERM
    "$@"
  ) </dev/null >&3 2>&3 3>&- 4<&- &
  job_pid=$!
  job=$(identity_of "$job_pid")
  while is_running "$job"; do
    cat <&4 || exit
    nap
  done
  cat <&4
  wait "$job_pid"
}

finish_locked() {
  stop_process "$limited"
  tidy_up
  rm -rf "$run/uploads/$me" "$run/lock/$me" "$run/lock/${limited:-$me}"
}

# run_limited SECONDS COMMAND...: sets $outcome, and leaves the command's output in run/output.
run_limited() {
  seconds=$1
  shift
  rm -f "$run/output" "$run/lock/${limited:-none}" && (umask 077 && true >"$run/output")
  "$@" >>"$run/output" 2>&1 &
  limited_pid=$!
  # It shares the lock, so that it never runs beside its successor even if this process is killed.
  if limited=$(identity_of "$limited_pid"); then touch "$run/lock/$limited"; fi
  if wait_until "$seconds" has_ended "$limited"; then
    wait "$limited_pid" && return 0
    outcome="exited with status $?"
  else
    stop_process "$limited"
    outcome="did not end within $seconds s"
  fi
  return 1
}
