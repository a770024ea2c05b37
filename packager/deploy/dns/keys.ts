import { BuildError } from '../../messages/errors';
import { readLocalEnv } from '../config/text-file';
import type { Keys } from './provider';

/** From the environment, or else from the local .env. They never go to the server. */
export function readKeys(file: string): Keys {
  const saved = readLocalEnv(file);
  const secrets: string[] = [];
  const optional = (name: string): string | undefined => (process.env[name] || saved[name])?.trim() || undefined;
  return {
    optional,
    required(name: string): string {
      const value = optional(name);
      if (!value) throw new BuildError(`The DNS provider needs ${name}.`, `Add it to "${file}".`);
      if (!/^[!-~]+$/.test(value)) throw new BuildError(`${name} holds spaces or odd characters.`, 'Copy it again.');
      secrets.push(value);
      return value;
    },
    hide: (text: string): string => secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text),
  };
}
