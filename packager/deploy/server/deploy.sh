# The executable comes on standard input. No lock is held meanwhile: a stalled upload must not keep others out.
receive() {
  know_myself
  remove_dead_uploads
  upload=$run/uploads/$me
  { mkdir "$upload" && (umask 077 && cat >"$upload/app"); } || {
    rm -rf "$upload"
    fail "The executable can't be written to \"$run/uploads\"." 'Check the free space on the server.'
  }
  digest=$(sha256_digest <"$upload/app")
  if [ "$digest" != "$expected_digest" ]; then
    rm -rf "$upload"
    [ -n "$digest" ] || fail "The server can't work out a checksum." 'Install sha256sum, sha256, shasum or openssl.'
    fail 'The upload is damaged: its checksum differs.' 'Deploy again.'
  fi
  say step 'Verified the checksum'
  run_locked deploy
  status=$?
  rm -rf "$upload"
  return "$status"
}

remove_dead_uploads() {
  for path in "$run/uploads"/*; do
    if has_ended "${path##*/}" || [ -n "$(find "$path" -prune -mtime +0)" ]; then rm -rf "$path"; fi
  done
}

# Gives the upload a name by the server's clock, in $new.
make_release() {
  while new=$(date -u +%Y%m%d-%H%M%S) && [ -e "$releases/$new" ]; do sleep 1; done
  write_file "$upload/settings" 600 "$release_settings"
  write_file "$upload/crontab" 600 "$release_crontab"
  write_file "$upload/previous" 644 "$(live_release)"
  write_file "$upload/pending" 644 ''
  { ln -s "../../shared/log/app-$new.log" "$upload/app.log" && chmod 700 "$upload/app" &&
    mv "$upload" "$releases/$new"; } || fail "\"$releases\" can't be written." 'Check its permissions.'
  # A power cut must not leave `current` at a file that never reached the disk.
  sync "$releases/$new/app" "$releases/$new/settings" 2>/dev/null || sync
}

check_executable() {
  if run_limited "$start_timeout" probe "$releases/$new/app" && grep -q '^ok: ' "$run/output"; then return 0; fi
  show_output <"$run/output"
  fail "The executable doesn't run on the server, which is $(uname -sm)." \
    "Build it for that system with \"target\" or --node. $(what_is_live)"
}

run_migration() {
  [ -n "$migrate" ] || return 0
  say step 'Running the migration hook'
  run_limited "$migrate_timeout" become "$new" ${setsid:+"$setsid"} /bin/sh -e -c "$migrate"
  status=$?
  show_output <"$run/output"
  [ "$status" = 0 ] || fail "The migration hook $outcome." "$(what_is_live)"
}

deploy() {
  adopt_upload
  tidy_up
  install_tools
  live_release >/dev/null || write_file "$config/hands-over" 644 ''
  add_variables
  make_release
  check_executable
  start_supervisor
  make_way_for "$new"
  run_migration
  switch_to "$new"
  tidy_up
  warn_of_first_write
  install_crontab
  prune
  require_visitors "$new"
  say fact "release=$new"
}

# The upload is named for the process that received it, which ends with the connection.
adopt_upload() {
  mv "$upload" "$run/uploads/$me" || fail 'The upload is gone.' 'Deploy again.'
  upload=$run/uploads/$me
}
