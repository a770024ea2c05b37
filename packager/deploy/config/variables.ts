import type { Entry } from './entry';
import type { Variable } from './types';

/** The server sets these for each release. */
const RESERVED = /^(PORT|BAKED_PACK_SOCKET|DEPLOY_(ENV|FOLDER|RELEASE))$/;

/** Takes a mapping of names to "required" or "generate", or a list of names and such mappings. */
export function readVariables(entry: Entry | undefined): Variable[] {
  const variables = new Map<string, Variable>();
  const add = (place: Entry, name: string, generated: boolean): void => {
    if (!/^[a-z_]\w*$/i.test(name)) {
      place.fail(`${JSON.stringify(name)} can't name a variable.`, 'Use ASCII letters, digits and "_".');
    }
    if (RESERVED.test(name)) place.fail(`${name} is set by the deployment itself.`, 'Remove it.');
    if (variables.has(name)) place.fail(`${name} is named twice.`, 'Remove one of them.');
    variables.set(name, { name, generated });
  };
  for (const item of entry && !entry.isEmpty ? entry.list() : []) {
    if (item.isText) add(item, item.text().replace(/=.*/s, '=...'), false);
    else for (const [name, kind] of item.entries()) add(kind, name, isGenerated(kind));
  }
  return [...variables.values()];
}

function isGenerated(entry: Entry): boolean {
  const kind = entry.isEmpty ? 'required' : entry.text();
  if (kind === 'required' || kind === 'generate') return kind === 'generate';
  // What stands here may be the secret itself, so the message doesn't quote it.
  entry.fail(`${entry.key} must be "required" or "generate".`, 'Its value belongs in shared/.env on the server.');
}
