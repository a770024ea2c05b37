import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { readLocalEnv } from '../config/text-file';
import type { Database, DeployConfig } from '../config/types';
import type { Server } from '../remote/survey';
import { askFor } from './ask';
import { DATABASE_VARIABLE, databaseUrlParts } from './database-url';

const SECRET_BYTES = 32;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '"': '\\"', '\\': '\\\\' };

const newSecret = (): string => randomBytes(SECRET_BYTES).toString('hex');

/** One line of shared/.env, as server/env-file.awk reads it. */
export function envLine(name: string, value: string): string {
  if (!/['\n\r]/.test(value)) return `${name}='${value}'`;
  return `${name}="${value.replace(/[\n\r"\\]/g, (letter) => ESCAPES[letter] ?? letter)}"`;
}

async function obtain(names: string[], server: Server, configFile: string): Promise<Map<string, string>> {
  const saved = names.length > 0 ? readLocalEnv(path.join(path.dirname(configFile), '.env')) : {};
  // CI gives a secret that isn't set as an empty value.
  const values = names.map((name) => [name, process.env[name] || saved[name] || ''] as const);
  const given = values.filter(([, value]) => value);
  const unknown = values.filter(([, value]) => !value).map(([name]) => name);
  if (unknown.length === 0) return new Map(given);
  if (process.stdin.isTTY && !process.env.CI) return new Map([...given, ...(await askFor(unknown))]);
  throw new BuildError(
    `There is no value for ${unknown.join(', ')}.`,
    `Set each in the environment or in the .env beside deploy.yml, run this on a terminal, or add it to "${server.folder}/shared/.env" on the server.`,
  );
}

/** The lines that shared/.env lacks. A value that the server has is never read, asked for or replaced. */
export async function newVariables(
  { variables, file }: DeployConfig,
  server: Server,
  database?: Database,
): Promise<string> {
  const missing = variables.filter(
    ({ name }) => !server.variables.has(name) && !(database && name === DATABASE_VARIABLE),
  );
  const required = missing.filter(({ generated }) => !generated).map(({ name }) => name);
  const values = await obtain(required, server, file);
  for (const { name, generated } of missing) if (generated) values.set(name, newSecret());
  if (database && !server.variables.has(DATABASE_VARIABLE)) {
    const { start, end } = databaseUrlParts(database);
    values.set(DATABASE_VARIABLE, start + newSecret() + end);
  }
  return [...values].map(([name, value]) => envLine(name, value)).join('\n');
}
