import { BuildError } from '../../messages/errors';
import type { Alias } from '../config/types';
import { gandi } from './gandi';
import { readKeys } from './keys';
import { ovh } from './ovh';
import type { Provider } from './provider';

/** Sends nothing yet, so that a missing key is found before anything is changed. */
export function openProvider({ provider }: Alias, envFile: string): Provider {
  return { gandi, ovh }[provider](readKeys(envFile));
}

/** Says what it changed, if anything. */
export async function setAlias(provider: Provider, alias: Alias): Promise<string | undefined> {
  const fullName = `${alias.name}.${alias.zone}`;
  const records = await provider.list(alias);
  const other = records.find(({ type }) => type !== 'CNAME');
  if (other) {
    throw new BuildError(
      `${fullName} has a record of type ${other.type}, and DNS allows no CNAME beside it.`,
      'Delete that record at your provider, or remove "dns" from deploy.yml.',
    );
  }
  const [present] = records;
  // Without a final dot, a target is within the zone.
  const presentTarget = present && (present.target.endsWith('.') ? present.target : `${present.target}.${alias.zone}.`);
  if (presentTarget?.toLowerCase() === alias.target) return undefined;
  await provider.save(alias, present);
  return `Pointed ${fullName} at ${alias.target}${presentTarget ? ` (it was ${presentTarget})` : ''}`;
}
