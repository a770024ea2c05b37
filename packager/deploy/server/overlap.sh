# Decides whether another release may run beside the live one.

SECONDS_TO_1980=315532800
SECONDS_IN_A_DAY=86400
kept_nothing=

# must_run_alone RELEASE: sets $reason.
must_run_alone() {
  reason='"overlap" is false'
  [ -z "$overlap" ] || { [ "$overlap" = false ]; return; }
  # shellcheck disable=SC2016 # For a shell with the app's variables, since shared/.env may move the folder.
  file=$(list_written "$(become "$1" /bin/sh -c 'cd "$BAKED_PACK_DATA" && pwd' 2>/dev/null)" | first_name)
  if [ -z "$file" ]; then
    file=$({ list_databases "$1"; list_written "$shared"; find_reported "$releases"/*; } | first_name)
    [ -n "$file" ] || { kept_nothing=$1 && return 1; }
    [ -f "$config/hands-over" ] || {
      warn "Both releases will run at once, and share the files that the app keeps, such as \"$file\"." \
        'In deploy.yml, set "overlap: false" if it must have them to itself, and "overlap: true" if not.'
      return 1
    }
  fi
  reason="the app keeps files, such as \"$file\""
}

# An app's very first write may fall into the switch, when it is too late to hold the new release back.
warn_of_first_write() {
  [ -n "$kept_nothing" ] && file=$(find_reported "$releases/$kept_nothing" | first_name) && [ -n "$file" ] || return 0
  warn "Release $kept_nothing began to keep files during the switch, such as \"$file\", and the new one may have missed that." \
    'Check what the app has kept, and set "overlap: false" in deploy.yml.'
}

# A visitor may have chosen the name.
first_name() { head -n 1 | LC_ALL=C tr -c '[:print:]\n' '?'; }

# The files in a folder that the app has written. Copies of baked files are dated in the 1970s.
list_written() {
  find -L "$1" \( -name .baked-pack-data -o -name node_modules -o -name .env -o -path "$logs" \) -prune -o \
    -type f -user "$(id -u)" -mtime "-$((($(date +%s) - SECONDS_TO_1980) / SECONDS_IN_A_DAY))" -print
} 2>/dev/null

# find_reported RELEASE_FOLDER...: the first such file among those, anywhere, that the releases list as written.
find_reported() {
  for path in "$@"; do cat "$path/written"; done | while IFS= read -r file; do
    [ -f "$file" ] && list_written "$file" | LC_ALL=C grep . && break
  done
} 2>/dev/null

# The files anywhere that the release has open both to read and to write. Linux shows that as the mode of a link.
list_databases() {
  app=$(recorded "$1.app") && is_running "$app" || return 0
  for pid in "${app%%.*}" $(list_group "${app%%.*}"); do
    find "/proc/$pid/fd" -type l -perm -600 | while read -r descriptor; do
      [ -f "$descriptor" ] && file=$(readlink "$descriptor") && [ -f "$file" ] && printf '%s\n' "$file"
    done
  done
} 2>/dev/null
