// Paths, users and names are limited by ../config/values to characters that stay text in these files.
import type { Environment, Timeouts } from '../config/types';
import { quote } from '../remote/shell';
import type { Server } from '../remote/survey';

/** Beyond the app's own time to stop, for the supervisor to end. */
const GRACE_SECONDS = 10;

export function systemdUnit({ id }: Environment, { folder, user, group }: Server, timeouts: Timeouts): string {
  return `[Unit]
Description=${id}
Wants=network-online.target
After=network-online.target postgresql.service mariadb.service
RequiresMountsFor="${folder}"
StartLimitIntervalSec=0

[Service]
User=${user}
Group=${group}
# The supervisor runs the live release, restarts it when it exits, and runs the next one beside it for a switch.
ExecStart=/bin/sh "${folder}/bin/control" supervise
Restart=on-failure
RestartSec=2
# Only the supervisor gets SIGTERM, and passes it on. An app that runs out of memory does not take it along.
KillMode=mixed
OOMPolicy=continue
TimeoutStopSec=${timeouts.stop + GRACE_SECONDS}
NoNewPrivileges=yes

[Install]
WantedBy=multi-user.target
`;
}

/** rc.subr makes shell variables of a service's name. */
export function rcName({ id }: Environment): string {
  return id.replaceAll('-', '_').replace(/^\d/, 'app_$&');
}

export function rcScript(environment: Environment, { folder, user, home }: Server): string {
  const name = rcName(environment);
  return `#!/bin/sh
# PROVIDE: ${name}
# REQUIRE: LOGIN
# KEYWORD: shutdown

# shellcheck disable=SC2034 # rc.subr reads these variables.
# shellcheck source=/dev/null
. /etc/rc.subr

name=${name}
rcvar=${name}_enable
pidfile=/var/run/${name}.pid
procname=/usr/sbin/daemon
start_cmd=start_supervisor

# daemon(8) restarts the supervisor if it ends, and passes SIGTERM on to it.
start_supervisor() {
  /usr/sbin/daemon -c -f -r -P "$pidfile" -u ${quote(user)} \\
    /usr/bin/env ${quote(`HOME=${home}`)} /bin/sh ${quote(`${folder}/bin/control`)} supervise
}

load_rc_config "$name"
: "\${${name}_enable:=NO}"
run_rc_command "$1"
`;
}
