# The password is in shared/.env before the database hears of it, so an init that is cut short can be run again.
# A user that exists keeps its password: it may be another app's. Names hold only letters, digits, "_" and "-".
install_database() {
  [ -n "$database" ] || return 0
  address=$(unset DATABASE_URL && eval "$(read_env exports | LC_ALL=C grep '^export DATABASE_URL=')" &&
    printf '%s' "${DATABASE_URL-}")
  password=${address#"$database_url_start"}
  password=${password%"$database_url_end"}
  case $password in
    '' | *[!0-9A-Za-z_-]*)
      warn "DATABASE_URL in shared/.env is not that of the $database database $database_name, so none is created." \
        'Remove it and run init again, or remove "database" from deploy.yml.'
      return 0
      ;;
  esac
  "log_in_to_$database" >/dev/null 2>&1 && return 0
  has_root || return 0
  if ! printed=$("create_in_$database" 2>&1); then
    printf '%s\n' "$printed" | show_output
    fail "The $database database $database_name could not be created." 'Check that its server is installed and running.'
  fi
  if ! printed=$("log_in_to_$database" 2>&1); then
    printf '%s\n' "$printed" | show_output
    fail "$database_user can't log in to the $database database $database_name." \
      'If that user was there before, put its password in DATABASE_URL in shared/.env, or choose another "user".'
  fi
  say step "Created the $database database $database_name for $database_user"
}

log_in_to_postgresql() {
  PGPASSWORD=$password psql -X -w -h 127.0.0.1 -p "$database_port" -U "$database_user" -d "$database_name" -c 'SELECT 1'
}

create_in_postgresql() {
  cd / && printf '%s\n' \
    '\set ON_ERROR_STOP on' \
    '\set VERBOSITY terse' \
    'SET log_statement = none; SET log_min_error_statement = panic; SET log_min_duration_statement = -1;' \
    "SELECT 'CREATE ROLE \"$database_user\" LOGIN PASSWORD ''$password'''" \
    "  WHERE NOT EXISTS (SELECT FROM pg_roles WHERE rolname = '$database_user') \\gexec" \
    "SELECT 'CREATE DATABASE \"$database_name\" OWNER \"$database_user\" ENCODING ''UTF8'' TEMPLATE template0'," \
    "  'REVOKE ALL ON DATABASE \"$database_name\" FROM PUBLIC'" \
    "  WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = '$database_name') \\gexec" |
    su postgres -c "psql -X -q -w -p $database_port ${database_socket:+-h '$database_socket'} -d postgres"
}

run_mariadb() { if has mariadb; then mariadb "$@"; else mysql "$@"; fi; }

log_in_to_mariadb() (
  export MYSQL_PWD="$password"
  run_mariadb --no-defaults --protocol=tcp -h 127.0.0.1 -P "$database_port" -u "$database_user" -e 'SELECT 1' \
    -D "$database_name"
)

create_in_mariadb() {
  # In a GRANT, "_" would match any letter.
  pattern=$(printf '%s\n' "$database_name" | sed 's/_/\\_/g')
  {
    printf '%s\n' 'SET sql_log_off = 1;' "CREATE DATABASE IF NOT EXISTS \`$database_name\` CHARACTER SET utf8mb4;"
    for account in "'$database_user'@'localhost'" "'$database_user'@'127.0.0.1'"; do
      printf '%s\n' "CREATE USER IF NOT EXISTS $account IDENTIFIED BY '$password';" \
        "GRANT ALL ON \`$pattern\`.* TO $account;"
    done
  } | run_mariadb --batch ${database_socket:+"--socket=$database_socket"}
}
