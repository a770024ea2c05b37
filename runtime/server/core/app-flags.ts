import type { Flags, FlagValues } from '../process/command-line';
import { ServerError } from '../process/server-error';
import { compileTrust, type Trust } from '../request/client';
import { STATIC_FLAGS } from '../static/flags';
import type { AppOptions } from './settings';

const TRUST_FLAG: Flags = {
  'trust-proxy': { value: 'PROXIES', description: 'How many proxies to believe, or their addresses with commas' },
};

export function builtInFlags({ assets }: AppOptions): Flags {
  return assets === false ? TRUST_FLAG : { ...TRUST_FLAG, ...STATIC_FLAGS };
}

/** A flag of the app's own takes the place of a built-in one of its name. */
export function builtInValues(values: FlagValues, own: Flags = {}): FlagValues {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !Object.hasOwn(own, name)));
}

/** Undefined if the option in code stands: flags beat code, and code beats the environment. */
export function trustFromOutside(values: FlagValues, { trustProxy }: AppOptions): Trust | undefined {
  const variable = trustProxy === undefined ? process.env.BAKED_PACK_TRUST_PROXY?.trim() : undefined;
  const text = values['trust-proxy'] ?? variable;
  if (typeof text !== 'string' || text === '') return undefined;
  try {
    return compileTrust(/^\d+$/.test(text) ? Number(text) : text.split(',').map((range) => range.trim()));
  } catch {
    const origin = values['trust-proxy'] ? '--trust-proxy' : 'BAKED_PACK_TRUST_PROXY';
    throw new ServerError(`${origin} can't be "${text}".`, 'Give a number, or addresses such as loopback,10.0.0.0/8.');
  }
}
