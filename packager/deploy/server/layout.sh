# The app's folder, in layout version 1:
#
#   layout                   "1 NAME-ENVIRONMENT"
#   current                  a link to the live release, its waiting/ or config/empty; nginx connects to current/app.sock
#   releases/DATE-TIME/      app, app.sock, app.log, settings, crontab, cache/, waiting/ (during a hand-over),
#                            previous (the release that was live before), pending (until it has been live),
#                            written (the files that the app has written)
#   shared/                  the app's working directory, with .env, log/ and its data folder, data/
#   bin/                     control (this script), probe.cjs and waiting-room.cjs
#   config/                  what init wrote for the service, nginx and logrotate, and its own settings;
#                            hands-over, unless the site was first deployed when releases always overlapped
#   run/                     locks, uploads and the identities of running processes
set -u
umask 022
PATH=$PATH:/usr/local/bin:/usr/local/sbin:/usr/sbin:/sbin

LAYOUT_VERSION=1
NO_RELEASE=config/empty
WAITING_ROOM=waiting
case $folder in /*) ;; *) folder=${HOME%/}/$folder ;; esac
use_folder() {
  folder=$1
  releases=$folder/releases
  shared=$folder/shared
  logs=$shared/log
  config=$folder/config
  run=$folder/run
  control=$folder/bin/control
}
use_folder "$folder"
init_remedy="Run \"baked-pack deploy init --env $environment\"."

has() { command -v "$1" >/dev/null 2>&1; }

# A folder may be new, but one that has a layout must be this app's, this user's, and of a version that is known.
check_layout() {
  [ -f "$folder/layout" ] || return 0
  read -r version owner <"$folder/layout"
  [ "$version" = "$LAYOUT_VERSION" ] ||
    fail "\"$folder\" has layout version $version, and this baked-pack knows version $LAYOUT_VERSION." \
      'Upgrade baked-pack.'
  [ "$owner" = "$id" ] || fail "\"$folder\" holds $owner, not $id." 'Give each environment a folder of its own.'
  [ -n "$(find "$folder/layout" -user "$(id -u)")" ] ||
    fail "\"$folder\" was set up by another user than $(id -un)." 'Connect as that user.'
}

require_layout() {
  check_layout
  [ -f "$config/settings" ] || fail "\"$folder\" is not set up." "$init_remedy"
  # shellcheck source=/dev/null
  . "$config/settings"
}

# write_file FILE MODE TEXT: replaces the file by a rename, and only if it differs.
write_file() {
  if [ -f "$1" ] && printf '%s' "$3" | cmp -s - "$1"; then return 0; fi
  { (umask 077 && printf '%s' "$3" >"$1.new") && chmod "$2" "$1.new" && mv -f "$1.new" "$1"; } ||
    fail "\"$1\" can't be written." 'Check the free space and the permissions on the server.'
  changed=yes
}

install_tools() {
  write_file "$folder/bin/probe.cjs" 644 "$probe_program"
  write_file "$folder/bin/waiting-room.cjs" 644 "$waiting_room_program"
  write_file "$control" 755 "$control_program"
}

# run_tool FILE EXECUTABLE [VARIABLE=VALUE]...: replaces this process by a program of bin/, on the executable's Node.
run_tool() {
  tool=$1 executable=$2
  shift 2
  cd "$folder/bin" && exec env "NODE_OPTIONS=--require ./$tool" "$@" "$executable"
}

live_release() {
  link=$(readlink "$folder/current") && link=${link%"/$WAITING_ROOM"} && [ "${link%/*}" = releases ] &&
    printf '%s\n' "${link##*/}"
}

is_holding() { link=$(readlink "$folder/current") && [ "${link##*/}" = "$WAITING_ROOM" ]; }

# Newest first.
list_releases() {
  for path in "$releases"/[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]-[0-9][0-9][0-9][0-9][0-9][0-9]; do
    [ ! -d "$path" ] || printf '%s\n' "${path##*/}"
  done | sort -r
}

# Where a rollback from this release goes. One that was itself rolled back from is passed over.
release_before() {
  before=$(cat "$releases/$1/previous" 2>/dev/null) && [ -f "$releases/$before/app" ] && printf '%s\n' "$before"
}

# Given a link to a folder as its target, mv moves things into that folder, and the flag that stops it differs between
# systems. Given the parent folder, every mv renames the new link over the old one.
point_current_at() {
  rm -f "$run/current" && ln -s "$1" "$run/current" && mv -f "$run/current" "$folder/"
}

# Of standard input.
sha256_digest() {
  if has sha256sum; then
    sha256sum
  elif has sha256; then
    sha256 -q
  elif has shasum; then
    shasum -a 256
  else
    openssl dgst -sha256 -r
  fi | cut -d ' ' -f 1
}
