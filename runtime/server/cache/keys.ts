import type { IncomingHttpHeaders } from 'node:http';
import { sha256 } from '../protection/secrets';

export interface KeyParts {
  readonly method: string;
  readonly path: string;
  readonly queryString: string;
  readonly body?: { readonly type: string | undefined; readonly bytes: Buffer };
}

const listName = (name: string): string => name.replace(/\[\]$/, '');

export function requestKey({ method, path, queryString, body }: KeyParts): string {
  // The sort is stable and goes by name alone, since the order of a list's values has meaning.
  const query = [...new URLSearchParams(`?${queryString}`)].sort(
    ([first], [second]) => Number(listName(first) > listName(second)) - Number(listName(first) < listName(second)),
  );
  const content = body ? [body.type ?? '', sha256(body.bytes)] : null;
  return sha256(JSON.stringify([method === 'HEAD' ? 'GET' : method, path, query, content]));
}

export function variantKey(key: string, vary: readonly string[], headers: IncomingHttpHeaders): string {
  return sha256(key, JSON.stringify(vary.map((name) => [name, headers[name] ?? null])));
}
