import type { Flags, FlagValues } from '../process/command-line';
import { ServerError } from '../process/server-error';
import { DEFAULT_MAX_AGE, type StaticOptions } from './options';

export const STATIC_FLAGS: Flags = {
  overlay: { value: 'DIR', description: 'Serve the files of this folder in place of the baked ones' },
  prefix: { value: 'PATH', description: 'Serve the files below this URL path' },
  'max-age': { value: 'SECONDS', description: `How long clients keep a file, or "off" (default: ${DEFAULT_MAX_AGE})` },
  'clean-urls': { description: 'Answer /about with about.html' },
  listings: { description: 'List folders that have no index.html' },
  spa: { description: 'Answer navigations to unknown paths with index.html' },
};

function readMaxAge(text: string): number | false {
  if (text === 'off') return false;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new ServerError(`--max-age can't be "${text}".`, 'Give a whole number of seconds, or "off".');
}

/** Flags beat the options in code. */
export function withStaticFlags(options: StaticOptions, flags: FlagValues): StaticOptions {
  const { overlay, prefix, 'max-age': maxAge, 'clean-urls': cleanUrls, listings, spa } = flags;
  return {
    ...options,
    ...(typeof overlay === 'string' && { overlay }),
    ...(typeof prefix === 'string' && { prefix }),
    ...(typeof maxAge === 'string' && { maxAge: readMaxAge(maxAge) }),
    ...(typeof cleanUrls === 'boolean' && { cleanUrls }),
    ...(typeof listings === 'boolean' && { listings }),
    ...(typeof spa === 'boolean' && { spa }),
  };
}
