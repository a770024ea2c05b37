# Each line for baked-pack is "MARK KIND: TEXT". The mark sets it apart from what login scripts print.
mark=${mark-}
journal=/dev/null

say() {
  printf '%s%s: %s\n' "$mark" "$1" "$2"
  printf '%s %s: %s\n' "$(date -u +%Y-%m-%dT%H:%M:%SZ)" "$1" "$2" 2>/dev/null >>"$journal"
}

warn() {
  say warning "$1"
  say remedy "$2"
}

fail() {
  say error "$1"
  say remedy "$2"
  exit 1
}

# Passes on the end of what another program printed, without the values of shared/.env.
show_output() {
  read_env hide | tail -n 40 | while IFS= read -r line; do say output "$line"; done
}
