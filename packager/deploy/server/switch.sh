# At every moment `current` names something that takes connections: the new release is healthy before the link moves,
# and the old one is stopped only once the link has left it.

# Long enough to catch an app that fails just after it listens, and for a connection under way to reach the old one.
SETTLE_SECONDS=1

# switch_to RELEASE: fails with the old release still live.
switch_to() {
  old=$(live_release)
  start_supervisor
  log_start=$(($({ wc -c <"$logs/app-$1.log"; } 2>/dev/null) + 1))
  say step "Starting $1"
  problem="the supervisor did not start it"
  { start_release "$1" && check_health "$1" && sleep "$SETTLE_SECONDS" && check_health "$1"; } || refuse_release "$1"
  admit_visitors "$1" || fail_to_switch
  say step "Switched to $1"
  sleep "$SETTLE_SECONDS"
  if ! answer=$(ask_health "$1"); then
    problem="just after the switch, $answer"
    if [ -z "$old" ]; then
      point_current_at "$NO_RELEASE"
    elif [ -d "$releases/$old/$WAITING_ROOM" ]; then
      hold_visitors "$old"
    else
      point_current_at "releases/$old" && start_release "$old" && sleep "$SETTLE_SECONDS"
    fi
    refuse_release "$1"
  fi
  rm -f "$releases/$1/pending"
}

fail_to_switch() { fail "\"$folder/current\" can't be replaced." 'Check the free space on the server.'; }

refuse_release() {
  tail -c "+$log_start" "$logs/app-$1.log" 2>/dev/null | show_output
  advice=
  if [ "$problem" = 'it exited' ] && [ -n "$old" ] && ! is_holding; then
    advice=' If it needs a lock or a port that the old release has, set "overlap: false" in deploy.yml.'
  fi
  fail "Release $1 is not healthy: $problem." "$(what_is_live) Its log is \"$logs/app-$1.log\".$advice"
}

what_is_live() {
  if live=$(live_release); then echo "Release $live is still live."; else echo 'No release is live.'; fi
}

# Leaves only the live release running, and removes those that never were live. A change that was killed leaves
# nothing else behind, so this is also all the repair that the next one needs.
tidy_up() {
  live=$(live_release)
  for each in $(list_releases); do
    if [ "$each" = "$live" ]; then
      rm -f "$releases/$each/pending"
      # With visitors held, it may be half-way through stopping.
      is_holding || continue
    fi
    retire "$each"
    [ ! -f "$releases/$each/pending" ] || remove_release "$each"
  done
  if is_holding; then resume "$live"; fi
  close_waiting_rooms
  rm -f "$run/output" "$run/answer"
}

retire() {
  if is_up "$1"; then
    say step "Stopping $1"
    patience=$drain_timeout
    if is_holding && [ -n "$lasting" ] && [ "$patience" -gt "$SHORT_DRAIN_SECONDS" ]; then
      patience=$SHORT_DRAIN_SECONDS
    fi
    # An app with no SIGTERM handler would drop the requests that it is still answering.
    wait_until "$patience" is_idle "$1" || say step "Connections to $1 are still open after $patience s, and will be cut"
  fi
  [ ! -f "$run/$1.keeper" ] || stop_release "$1"
}

# The rename first, so that half a release is never taken for a whole one.
remove_release() {
  mv "$releases/$1" "$run/uploads/removed-$1" && rm -rf "$run/uploads/removed-$1"
}

# Keeps the live release, then those that rollbacks would go to, then the newest.
prune() {
  wanted=$(
    each=$(live_release) count=0
    while [ -n "$each" ] && [ $((count += 1)) -le "$keep" ]; do
      echo "$each"
      each=$(release_before "$each")
    done
    list_releases
  )
  for each in $(printf '%s\n' "$wanted" | awk -v "keep=$keep" '!seen[$0]++ && ++count > keep'); do
    remove_release "$each" && say step "Removed $each"
  done
  find "$logs" -name 'app-[0-9]*.log*' ! -name "app-$(live_release).log" -mtime +30 -exec rm -f {} +
}

rollback() {
  tidy_up
  from=$(live_release) || fail 'No release is live.' 'Deploy one first.'
  to=$(release_before "$from") ||
    fail "There is no release from before $from to return to." 'Deploy the version that you want.'
  check_env
  install_tools
  start_supervisor
  make_way_for "$to"
  switch_to "$to"
  tidy_up
  warn_of_first_write
  install_crontab
  require_visitors "$to"
  say fact "release=$to"
}
