make_layout() {
  check_layout
  if [ ! -f "$folder/layout" ]; then
    make_folder
    for name in current releases bin config run; do
      [ ! -e "$folder/$name" ] ||
        fail "\"$folder\" already has a \"$name\" that baked-pack did not make." 'Choose another "folder".'
    done
    write_file "$folder/layout" 644 "$LAYOUT_VERSION $id
"
    say step "Made $folder"
  fi
  make_parts || fail "\"$folder\" can't be written." 'Check the free space and the permissions on the server.'
}

make_parts() (
  mkdir -p "$releases" "$folder/$NO_RELEASE" "$folder/bin" || exit
  [ -L "$folder/current" ] || ln -s "$NO_RELEASE" "$folder/current" || exit
  umask 077
  mkdir -p "$logs" "$run/lock" "$run/supervisor" "$run/uploads" || exit
  [ -p "$run/requests" ] || mkfifo "$run/requests"
)

make_folder() {
  if [ ! -e "$folder" ] && ! mkdir -p "$folder" 2>/dev/null; then
    # shellcheck disable=SC2016 # For the shell that root runs.
    as_root sh -c 'umask 022 && mkdir -p "$1" && chown "$2" "$1"' sh "$folder" "$(id -u):$(id -g)" >/dev/null 2>&1
  fi
  [ -d "$folder" ] && [ -w "$folder" ] && return 0
  # Everything is made in the user's home, so that one command by root can finish the job.
  (
    use_folder "$(staging_folder)"
    rm -rf "$folder" && make_parts || exit
    write_file "$folder/layout" 644 "$LAYOUT_VERSION $id
"
    add_variables && install_tools && write_config_files
  ) >/dev/null || fail "$(id -un) can't write to \"$folder\", nor to \"$HOME\"." 'Choose another "folder".'
  staged=$(staging_folder)
  # shellcheck source=/dev/null
  . "$staged/config/settings"
  fail "$(id -un) can't write to \"$folder\", and has no sudo or doas without a password.$(missing_programs)" \
    "Run this as root on the server, and then init again: mkdir -p '$folder' && chown $(id -un) '$folder' && cp -PRp '$staged/.' '$folder' && '$control' install"
}

staging_folder() { printf '%s' "${HOME%/}/.baked-pack-$id"; }

# What root must install before its command can succeed.
missing_programs() {
  [ -z "$site" ] || has nginx || printf ' nginx must be installed too.'
  [ "$database" != postgresql ] || has psql || printf ' PostgreSQL must be installed too.'
  [ "$database" != mariadb ] || has mariadb || has mysql || printf ' MariaDB must be installed too.'
}

init() {
  changed=
  rm -rf "$(staging_folder)"
  add_variables
  install_tools
  write_config_files
  require_layout
  [ -z "$changed" ] || say step "Wrote the files in $folder/config and $folder/bin"
  install_crontab
  [ -z "$site" ] || check_way_to_socket
  # Root is asked for only if something is left that takes it.
  if [ -n "$(missing_programs)" ] && ! as_root true >/dev/null 2>&1; then
    status=$NEEDS_ROOT
  else
    (install_system_files)
    status=$?
  fi
  if [ "$status" = "$NEEDS_ROOT" ]; then
    as_root true >/dev/null 2>&1 ||
      fail "Root is needed to finish, and $(id -un) has no sudo or doas without a password.$(missing_programs)" \
        "Run this as root on the server, and then init again: '$control' install"
    as_root "$control" install "$mark" || exit
  elif [ "$status" != 0 ]; then
    exit "$status"
  fi
  is_held supervisor || { start_supervisor && say step "Started the $service service"; }
}

check_way_to_socket() {
  path=$(cd "$folder" && pwd -P)
  while [ -n "$path" ]; do
    [ -n "$(find "$path" -prune -perm -001)" ] ||
      warn "\"$path\" is closed to other users, so nginx may be unable to reach the app." \
        "Run \"chmod o+x '$path'\" on the server, or choose a \"folder\" such as /srv/$id."
    path=${path%/*}
  done
}
