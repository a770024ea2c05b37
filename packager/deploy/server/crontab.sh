# Each of our entries ends in a comment that names the app. All other lines are kept as they are.
install_crontab() {
  tag="# baked-pack:$id"
  ours=$(cat "$config/crontab" "$folder/current/crontab" 2>/dev/null | sed "s/\$/ $tag/")
  if ! has crontab; then
    [ -z "$ours" ] || warn "The server has no cron, so nothing runs \"$config/crontab\"." \
      'Install cron, or the app may not start after a reboot, and its logs may not be rotated.'
    return 0
  fi
  # To take a crontab that can't be read for an empty one would wipe it.
  if ! present=$(crontab -l 2>/dev/null); then
    complaint=$(LC_ALL=C crontab -l 2>&1 | head -n 1)
    case $complaint in
      *'no crontab'* | *'No such file'*) present= ;;
      *)
        [ -n "$ours" ] || return 0
        fail "The crontab can't be read: $complaint" "Allow $(id -un) to use cron. $(what_is_live)"
        ;;
    esac
  fi
  [ "$(printf '%s\n' "$present" | LC_ALL=C sed -n "/ $tag\$/p")" != "$ours" ] || return 0
  complaint=$({
    [ -z "$present" ] || printf '%s\n' "$present" | LC_ALL=C sed "/ $tag\$/d"
    [ -z "$ours" ] || printf '%s\n' "$ours"
  } | crontab - 2>&1) ||
    fail "The crontab was refused: $(printf '%s\n' "$complaint" | head -n 1)" "All else is done. $(what_is_live)"
  changed=yes
  say step 'Installed the crontab'
}

KEPT_LOGS=14

# For servers without logrotate. The app keeps its log open, so the file is copied and emptied.
rotate_logs() {
  for log in "$logs"/*.log; do
    [ -s "$log" ] || continue
    gzip -c "$log" >"$log.$(date -u +%Y%m%d-%H%M%S).gz" && true >"$log"
  done
  find "$logs" -name '*.log.*.gz' -mtime "+$KEPT_LOGS" -exec rm -f {} +
}
