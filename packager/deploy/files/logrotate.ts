import type { Server } from '../remote/survey';

export function logrotateRule({ folder, user, group }: Server): string {
  return `"${folder}/shared/log/*.log" {
  su ${user} ${group}
  daily
  rotate 14
  compress
  missingok
  notifempty
  # The app keeps its log open.
  copytruncate
}
`;
}
