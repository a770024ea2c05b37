# The part of init that reaches outside the app's folder. Run by another user than root, it does what it can, and
# exits with NEEDS_ROOT if something is left. Files are copied, never linked: root must not obey a file of the app's user.

NEEDS_ROOT=3

install_system_files() {
  left_for_root=
  install_database
  case $service in
    systemd) install_unit ;;
    rc.d) install_rc_script ;;
  esac
  if [ -n "$logrotate_folder" ] && is_outdated logrotate "$logrotate_folder/$id" && has_root; then
    install_file logrotate "$logrotate_folder/$id" 644
  fi
  [ -z "$site" ] || install_site
  [ -z "$left_for_root" ] || exit "$NEEDS_ROOT"
}

has_root() {
  [ "$(id -u)" = 0 ] && return 0
  left_for_root=yes
  return 1
}

# is_outdated NAME TARGET. The last line of our files holds the checksum of the rest, which shows up an edit.
is_outdated() {
  [ -e "$2" ] || return 0
  ! cmp -s "$config/$1" "$2" || return 1
  tail -n 1 "$2" | grep -q " $(sed '$d' "$2" | sha256_digest)\$" && return 0
  warn "\"$2\" was changed by someone else, and is left as it is." \
    "Compare it with \"$config/$1\", or delete it and run init again."
  return 1
}

# install_file NAME TARGET MODE
install_file() {
  draft=${2%/*}/.$id.new
  { mkdir -p "${2%/*}" && cp "$config/$1" "$draft" && chmod "$3" "$draft" && mv -f "$draft" "$2"; } ||
    fail "\"$2\" can't be written." 'Check the free space and the permissions on the server.'
  say step "Installed $2"
}

# Shows the output of a command only if it fails.
must() {
  printed=$("$@" 2>&1) && return 0
  printf '%s\n' "$printed" | show_output
  fail "\"$*\" failed on the server." 'Mend that, and run init again.'
}

install_unit() {
  if is_outdated service "/etc/systemd/system/$id.service" && has_root; then
    install_file service "/etc/systemd/system/$id.service" 644
    must systemctl daemon-reload
  fi
  if ! systemctl is-enabled --quiet "$id.service" 2>/dev/null && has_root; then must systemctl enable "$id.service"; fi
  if is_free supervisor && has_root; then must systemctl start "$id.service"; fi
}

install_rc_script() {
  if is_outdated service "/usr/local/etc/rc.d/$rc_name" && has_root; then
    install_file service "/usr/local/etc/rc.d/$rc_name" 755
  fi
  if ! service "$rc_name" enabled >/dev/null 2>&1 && has_root; then must sysrc "${rc_name}_enable=YES"; fi
  if is_free supervisor && has_root; then must service "$rc_name" start; fi
}

first_folder() {
  for path in "$@"; do
    [ -d "$path" ] && printf '%s\n' "$path" && return 0
  done
}

run_nginx() { nginx ${nginx_config:+-c "$nginx_config"} "$@"; }

install_site() {
  sites=${sites_folder:-$(first_folder /etc/nginx/sites-enabled /etc/nginx/http.d /etc/nginx/conf.d \
    /usr/local/etc/nginx/conf.d)}
  has nginx || fail 'The server has no nginx.' 'Install it and run init again, or set "nginx: false".'
  [ -d "$sites" ] || fail "nginx has no folder for sites${sites:+ at \"$sites\"}." \
    'Make one, include it in nginx.conf, and name it as "sites" under "nginx".'
  target=$sites/$id.conf
  is_outdated nginx.conf "$target" || return 0
  [ -w "$sites" ] || has_root || return 0
  former=$(cat "$target" 2>/dev/null)
  install_file nginx.conf "$target" 644
  if ! printed=$(run_nginx -t 2>&1); then
    printf '%s\n' "$printed" | show_output
    take_site_back 'nginx refuses its configuration' 'Mend what it reports'
  fi
  run_nginx -T 2>/dev/null | grep -qxF "$(tail -n 1 "$target")" ||
    take_site_back "nginx doesn't read \"$sites\"" "Add \"include $sites/*.conf;\" to the http block of nginx.conf"
  run_nginx -s reload >/dev/null 2>&1 || warn "nginx could not be reloaded." 'Start it, if it is not running.'
}

# A site that nginx refuses would keep it from starting, and take the server's other sites down with it.
take_site_back() {
  if [ -n "$former" ]; then printf '%s\n' "$former" >"$target"; else rm -f "$target"; fi
  fail "$1, so the site was taken back." "$2, and run init again."
}
