import { withoutTrailingSlash } from './canonical-path';

/** A checked path pattern, such as "/users/:id/files/*path". */
export interface Pattern {
  readonly text: string;
  /** The text without its wildcard or optional last parameter. */
  readonly stem: string;
  /** The name of a final `*name`, which is "*" if it has none. */
  readonly wildcard?: string;
  /** The name of a final `:name?`. */
  readonly optional?: string;
  /** Equal for two patterns that match the same paths. */
  readonly shape: string;
  readonly exact: boolean;
}

const TAIL = /\/(?:\*(\w*)|:(\w+)\?)$/;
const PARAMETER = /:(\w+)/g;

const MISTAKES: [found: RegExp, remedy: string][] = [
  [/^(?!\/)/, 'Start it with a slash.'],
  [/\*/, 'A wildcard must be the whole last segment, as in "/files/*path".'],
  [/[?#]/, 'Leave out the query. Only the last segment can be optional, as in "/posts/:page?".'],
  [/%/, 'Write characters as they are, without percent escapes.'],
  [/\/\/|\/\.\.?(?:\/|$)/, 'Remove its empty and dot segments.'],
  [/:(?![A-Za-z_])|:\w+[^\w/.-]/, 'Name a parameter with letters, digits and "_", and end it with "/", "." or "-".'],
];

function refuse(pattern: unknown, remedy: string): never {
  throw new TypeError(`The path "${String(pattern)}" is not a valid pattern. ${remedy}`);
}

export function parsePattern(written: string): Pattern {
  if (typeof written !== 'string') refuse(written, 'Give a string, such as "/posts/:id".');
  const text = withoutTrailingSlash(written === '*' ? '/*' : written.normalize('NFC'));
  const [tail = '', wildcardName, optional] = TAIL.exec(text) ?? [];
  const wildcard = wildcardName === '' ? '*' : wildcardName;
  const stem = tail ? text.slice(0, -tail.length) || '/' : text;
  for (const [found, remedy] of MISTAKES) if (found.test(stem)) refuse(written, remedy);

  const names = [...text.matchAll(/[:*](\w+)/g)].map(([, name]) => name);
  if (new Set(names).size < names.length) refuse(written, 'Give each parameter a name of its own.');
  const shape = text
    .replace(PARAMETER, ':')
    .replace(/\*\w*$/, '*')
    .replace('?', '');
  return { text, stem, wildcard, optional, shape, exact: !tail && names.length === 0 };
}

export function joinPaths(prefix: string, path: string): string {
  return prefix === '/' ? path : withoutTrailingSlash(prefix + path);
}

export function parsePrefix(written: string): string {
  const { text, stem } = parsePattern(written);
  if (text !== stem) refuse(written, `A prefix already covers all below it: write "${stem}".`);
  return text;
}
