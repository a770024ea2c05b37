/** What a proxy's absolute-form target has before its path (RFC 9112, 3.2.2). */
const SCHEME_AND_HOST = /^https?:\/\/[^/?#]*/i;
const UNSAFE_IN_URL = /[^\w\-.~!$&'()*+,;=:@/?%]|%(?![\da-f]{2})/giu;

export interface Target {
  /** Still escaped. */
  readonly path: string;
  /** With its question mark, or empty. */
  readonly query: string;
}

export function splitTarget(url: string): Target {
  const [, path, query] = /^([^?#]*)([^#]*)/.exec(url.replace(SCHEME_AND_HOST, '')) ?? [];
  return { path: path || '/', query: query ?? '' };
}

/** Decodes once, to NFC. Undefined for a broken escape, bytes that are no UTF-8, or NUL. */
export function decodeSegment(segment: string): string | undefined {
  try {
    const name = decodeURIComponent(segment);
    return name.includes('\0') ? undefined : name.normalize('NFC');
  } catch {
    return undefined;
  }
}

/**
 * False for what can be no file's name. Empty, "." and ".." segments are refused and not resolved,
 * so that "/open/../admin/x" can't get round a guard on "/admin".
 */
export function isPlainName(name: string): boolean {
  return !/^\.{0,2}$|\//.test(name);
}

/** The Location that adds a folder's slash. It starts with exactly one slash, so it can't name another site. */
export function withSlash({ path, query }: Target): string {
  return `/${path}/`.replace(/^\/+/, '/').concat(query).replace(UNSAFE_IN_URL, encodeURIComponent);
}
