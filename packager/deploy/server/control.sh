# What bin/control does when the service, cron or a person runs it.
control() {
  verb=${1-}
  if [ "$verb" = install ]; then
    mark=${2-}
    # shellcheck source=/dev/null
    . "$config/settings"
    install_system_files
    exit
  fi
  require_layout
  case $verb in
    start) start_supervisor ;;
    stop) stop_supervisor ;;
    run)
      live=$(live_release) || fail 'No release is live.' 'Deploy one first.'
      become "$live" /bin/sh -c "${2:?Give a command.}"
      ;;
    supervise) supervise ;;
    keep) keep "$2" ;;
    wait) attend_waiting_room "$2" ;;
    rotate-logs) rotate_logs ;;
    *) fail "There is no command \"$verb\"." 'Choose from: start, stop, run COMMAND, install.' ;;
  esac
}
