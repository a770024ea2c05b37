# What baked-pack must know before it builds or writes anything. Changes nothing.
survey() {
  check_layout
  check_env
  say fact "folder=$folder"
  say fact "home=$HOME"
  say fact "user=$(id -un)"
  say fact "group=$(id -gn)"
  say fact "system=$(uname -s)"
  say fact "machine=$(uname -m)"
  say fact "variables=$env_names"
  say fact "service=$(usual_service)"
  if nginx -V 2>&1 | grep -q http_v2_module; then say fact "http2=$(nginx -v 2>&1)"; fi
  if live=$(live_release) && ! grep -q "^started='yes'" "$releases/$live/settings"; then say fact in_shared=yes; fi
  if has crontab; then say fact cron=yes; fi
  if has logrotate; then say fact "logrotate=$(first_folder /etc/logrotate.d /usr/local/etc/logrotate.d)"; fi
  if grep -q . /proc/net/if_inet6 2>/dev/null || [ "$(uname -s)" = FreeBSD ]; then say fact ipv6=yes; fi
}

usual_service() {
  if [ -d /run/systemd/system ]; then
    echo systemd
  elif [ "$(uname -s)" = FreeBSD ]; then
    echo rc.d
  else
    echo plain
  fi
}

report_status() {
  live=$(live_release)
  say fact "live=$live"
  say fact "service=$service"
  if is_held supervisor; then say fact supervised=yes; fi
  say fact "locked=$(lock_holder lock)"
  say fact "releases=$(list_releases | paste -s -d ' ' -)"
  [ -n "$live" ] || return 0
  say fact "previous=$(release_before "$live")"
  if ! is_up "$live"; then
    say fact 'answer=it is not running'
  elif ! answer=$(ask_health "$live"); then
    say fact "answer=$answer"
  elif ! refusal=$(ask_nginx "$live"); then
    say fact "answer=$refusal"
  else
    say fact healthy=yes
    say fact "answer=$answer"
  fi
}
