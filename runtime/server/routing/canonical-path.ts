const NEEDS_CLEANING = /[%#\u0080-\uffff]|\/[/.]|^[^/]/;
const SCHEME_AND_HOST = /^https?:\/\/[^/]*/i;
const KEPT_ESCAPED = /[%/?#]/g;

function decodeSegment(segment: string): string | undefined {
  try {
    const text = decodeURIComponent(segment);
    return text.includes('\0') ? undefined : text.normalize('NFC').replace(KEPT_ESCAPED, encodeURIComponent);
  } catch {
    return undefined;
  }
}

/**
 * The one spelling of a request's path that routes and middleware see, so that "//%61dmin" can't slip past a guard on
 * "/admin": decoded except for % / ? and #, in NFC, without empty or dot segments. Undefined if an escape is broken.
 */
export function canonicalPath(url: string): string | undefined {
  const queryStart = url.indexOf('?');
  const written = queryStart < 0 ? url : url.slice(0, queryStart);
  if (!NEEDS_CLEANING.test(written)) return written || '/';

  const [path = ''] = written.replace(SCHEME_AND_HOST, '').split('#', 1);
  const segments: string[] = [];
  for (const part of path.split('/')) {
    const segment = decodeSegment(part);
    if (segment === undefined) return undefined;
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return `/${segments.join('/')}${path.endsWith('/') && segments.length > 0 ? '/' : ''}`;
}

export function withoutTrailingSlash(path: string): string {
  return path.length > 1 && path[path.length - 1] === '/' ? path.slice(0, -1) : path;
}
