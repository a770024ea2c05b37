export interface CookieOptions {
  /** In seconds. Without it, the cookie ends with the browser's session. */
  readonly maxAge?: number;
  /** Default: "/". */
  readonly path?: string;
  readonly domain?: string;
  /** Default: true. */
  readonly httpOnly?: boolean;
  /** Default: "lax". */
  readonly sameSite?: 'strict' | 'lax' | 'none';
  /** Default: true under TLS. */
  readonly secure?: boolean;
}

/** Browsers drop a larger cookie without a word. */
const MAX_COOKIE_SIZE = 4096;

export function parseCookies(header: string | undefined): Record<string, string | undefined> {
  if (header === undefined) return Object.create(null);
  const cookie: typeof import('cookie') = require('cookie');
  return cookie.parse(header);
}

export class CookieTooLargeError extends RangeError {
  override name = 'CookieTooLargeError';
}

export function formatCookie(name: string, value: string, options: CookieOptions, underTls: boolean): string {
  const cookie: typeof import('cookie') = require('cookie');
  const { path = '/', httpOnly = true, sameSite = 'lax', domain, maxAge } = options;
  // Browsers refuse these kinds of cookie unless they are Secure.
  const secure = options.secure ?? (underTls || sameSite === 'none' || /^__(?:Host|Secure)-/.test(name));
  const line = cookie.serialize(name, value, {
    path,
    httpOnly,
    sameSite,
    domain,
    secure,
    maxAge: maxAge && Math.ceil(maxAge),
  });
  if (line.length <= MAX_COOKIE_SIZE) return line;
  throw new CookieTooLargeError(
    `The cookie "${name}" has ${line.length} bytes, and browsers keep only ${MAX_COOKIE_SIZE} (4 KB). ` +
      'Put less in it. For a larger session, give sessions() a store.',
  );
}
