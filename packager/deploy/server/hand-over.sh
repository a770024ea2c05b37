# Under node, an app has its files to itself. Beside another release it would meet a locked database, or write over
# the other's changes. So the old release stops before the new one starts, and visitors wait in between: `current` then
# names releases/OLD/waiting, whose socket is the waiting room's. OLD still counts as live, and tidy_up brings it back.

# What the requests under way get on a site whose connections don't all end, since visitors are waiting meanwhile.
SHORT_DRAIN_SECONDS=5
lasting='' held_since=''

# make_way_for RELEASE: holds visitors and stops the live release, unless the two can run at once.
make_way_for() {
  old=$(live_release) && must_run_alone "$old" || return 0
  say step "Running one release at a time, since $reason"
  open_waiting_room "$old" "$1"
  # A WebSocket never ends by itself. That is found out here, while visitors are still served.
  lasting=$(list_connections "$old")
  wait_until "$drain_timeout" has_none_of_lasting "$old"
  hold_visitors "$old" || fail_to_switch
  retire "$old"
}

# Keeps in $lasting those that are still open.
has_none_of_lasting() {
  lasting=$({ printf '%s\n' "$lasting" && list_connections "$1"; } | sort | uniq -d | grep -vx 0)
  [ -z "$lasting" ]
}

hold_visitors() {
  point_current_at "releases/$1/$WAITING_ROOM" || return
  held_since=$(date +%s)
  say step 'Holding visitors'
}

# admit_visitors RELEASE
admit_visitors() {
  open_socket "$1"
  point_current_at "releases/$1" || return
  [ -z "$held_since" ] || say step "Held visitors for about $(($(date +%s) - held_since)) s"
  held_since=
}

# Brings back the release that was stopped for another.
resume() {
  say step "Starting $1 again"
  problem='the supervisor did not start it'
  { (start_supervisor) >/dev/null && start_release "$1" && check_health "$1"; } ||
    warn "Release $1 is not healthy either: $problem." "Its log is \"$logs/app-$1.log\"."
  admit_visitors "$1"
}

# open_waiting_room OLD NEW: it runs on the Node of NEW, under a name of its own.
open_waiting_room() {
  room=$releases/$1/$WAITING_ROOM
  mkdir "$room" && ln -s "../../$2/app" "$room/node" && detach wait "$1" &&
    wait_until "$start_timeout" test -S "$room/app.sock" && return 0
  fail 'The waiting room for visitors did not start.' "$(what_is_live) See \"$logs/supervisor.log\"."
}

# Runs for as long as the room is open. If the deployment is killed, this is what brings the site back.
attend_waiting_room() {
  room=$releases/$1/$WAITING_ROOM
  run_tool waiting-room.cjs "$room/node" "DEPLOY_FOLDER=$folder" "WAITING_ROOM=releases/$1/$WAITING_ROOM" &
  while [ -d "$room" ]; do
    is_held lock || [ ! -d "$room" ] || (run_locked true)
    nap
  done
}

close_waiting_rooms() { is_holding || rm -rf "${releases:?}"/*/"$WAITING_ROOM"; }
