import type { Entry } from './entry';
import type { Database } from './types';
import { readPort, readServerPath } from './values';

const DEFAULT_PORTS = { postgresql: 5432, mariadb: 3306 };
const IDENTIFIER = /^[a-z\d_][a-z\d_-]{0,62}$/;
const IDENTIFIER_REMEDY = 'Use up to 63 small letters, digits, "_" and "-".';

export function readDatabase(entry: Entry, id: string): Database {
  const settings = entry.isText ? undefined : entry.settings(['kind', 'name', 'user', 'port', 'socket']);
  const kind = (settings ? (settings.kind ?? entry.lacks('kind', 'postgresql')) : entry).oneOf([
    'postgresql',
    'mariadb',
  ]);
  const name = settings?.name?.matching(IDENTIFIER, IDENTIFIER_REMEDY) ?? id.toLowerCase().replaceAll('-', '_');
  if (!IDENTIFIER.test(name)) entry.fail(`"${name}" is too long for a database.`, 'Give it a "name".');
  return {
    kind,
    name,
    user: settings?.user?.matching(IDENTIFIER, IDENTIFIER_REMEDY) ?? name,
    port: readPort(settings?.port) ?? DEFAULT_PORTS[kind],
    socket: settings?.socket && readServerPath(settings.socket),
  };
}
