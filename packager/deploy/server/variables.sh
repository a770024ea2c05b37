# Values pass only through shell variables, built-ins, pipes and the environment, so no command line shows them.

read_env() { LC_ALL=C ENV_FILE=$shared/.env awk -v "mode=$1" "$env_program"; }

# Sets $env_names to the names that have a value, with a space on both sides of each.
check_env() {
  env_names=" $(read_env names)" || fail "${env_names# }" "Mend \"$shared/.env\" on the server."
}

# Adds each line of $new_variables whose name has no value yet.
add_variables() {
  check_env
  additions=$(printf '%s\n' "$new_variables" | while IFS= read -r line; do
    case $env_names in *" ${line%%=*} "*) ;; *) printf '%s\n' "$line" ;; esac
  done)
  if [ -n "$additions" ] || [ ! -f "$shared/.env" ]; then
    contents='# The variables of the app, one NAME=value a line. The next deployment picks up changes.'
    if [ -f "$shared/.env" ]; then
      contents=$(cat "$shared/.env") || fail "\"$shared/.env\" can't be read." 'Check its owner.'
    fi
    write_file "$shared/.env" 600 "$contents
$additions
"
    names=$(printf '%s\n' "$additions" | cut -d = -f 1 | paste -s -d ' ' -)
    say step "Wrote shared/.env${names:+, adding $names}"
  fi
  [ -n "$(find "$shared/.env" -perm 600)" ] || chmod 600 "$shared/.env"
}

# become RELEASE COMMAND...: replaces this process by the command, with the release's variables, and `app` on the PATH.
become() {
  exports=$(read_env exports) || fail "$exports" "Mend \"$shared/.env\"."
  cd "$shared" || exit
  export NODE_ENV=production BAKED_PACK_CACHE="$releases/$1/cache" BAKED_PACK_DATA="$shared/data"
  export DEPLOY_ENV="$environment" DEPLOY_FOLDER="$folder" DEPLOY_RELEASE="$1"
  shift
  eval "$exports"
  PATH=$DEPLOY_FOLDER/releases/$DEPLOY_RELEASE:$PATH
  exec "$@"
}
