import type { Database } from '../config/types';

export const DATABASE_VARIABLE = 'DATABASE_URL';

/** What stands before and after the password. */
export function databaseUrlParts({ kind, name, user, port }: Database): { start: string; end: string } {
  // Most clients of MariaDB know only the scheme of MySQL.
  return { start: `${kind === 'mariadb' ? 'mysql' : 'postgresql'}://${user}:`, end: `@127.0.0.1:${port}/${name}` };
}
