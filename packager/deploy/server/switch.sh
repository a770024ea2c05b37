# At every moment `current` names a release that runs: the new one is healthy before the link moves, and the old one
# is stopped only after that.

# Long enough to catch an app that fails just after it listens, and for a connection under way to reach the old one.
SETTLE_SECONDS=1

# switch_to RELEASE: fails with the old release still serving.
switch_to() {
  old=$(live_release)
  start_supervisor
  log_start=$(($({ wc -c <"$logs/app-$1.log"; } 2>/dev/null) + 1))
  say step "Starting $1"
  problem="the supervisor did not start it"
  { start_release "$1" && check_health "$1" && sleep "$SETTLE_SECONDS" && check_health "$1"; } || refuse_release "$1"
  open_socket "$1"
  point_current_at "releases/$1" || fail "\"$folder/current\" can't be replaced." 'Check the free space on the server.'
  say step "Switched to $1"
  sleep "$SETTLE_SECONDS"
  if ! answer=$(ask_health "$1"); then
    problem="just after the switch, $answer"
    if [ -n "$old" ]; then
      point_current_at "releases/$old" && start_release "$old" && sleep "$SETTLE_SECONDS"
    else
      point_current_at "$NO_RELEASE"
    fi
    refuse_release "$1"
  fi
  rm -f "$releases/$1/pending"
}

refuse_release() {
  tail -c "+$log_start" "$logs/app-$1.log" 2>/dev/null | show_output
  fail "Release $1 is not healthy: $problem." "$(what_is_live) Its log is \"$logs/app-$1.log\"."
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
      continue
    fi
    if is_up "$each"; then
      say step "Stopping $each"
      # An app with no SIGTERM handler would drop the requests that it is still answering.
      wait_until "$drain_timeout" is_idle "$each"
    fi
    [ ! -f "$run/$each.keeper" ] || stop_release "$each"
    [ ! -f "$releases/$each/pending" ] || remove_release "$each"
  done
  rm -f "$run/output" "$run/answer"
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
  switch_to "$to"
  tidy_up
  install_crontab
  require_visitors "$to"
  say fact "release=$to"
}
