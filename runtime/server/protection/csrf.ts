// A token is MASK followed by MASK xor SECRET, in URL-safe Base64. The secret is in the session. A new mask for each
// token keeps the secret from being worked out from the sizes of compressed pages.
import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import { HttpError } from '../errors/http-error';
import { FORM, isJson, MULTIPART, mediaType } from '../request/media-type';
import type { Session } from '../sessions/session';
import { crypto, sameSecret } from './secrets';

const FIELD = '_csrf';
const HEADER = 'x-csrf-token';
const SECRET_BYTES = 18;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

function xor(bytes: Buffer, mask: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ (mask[index] ?? 0)));
}

/** @internal */
export function createCsrfToken(session: Session): string {
  session[FIELD] ??= crypto().randomBytes(SECRET_BYTES).toString('base64url');
  const mask = crypto().randomBytes(SECRET_BYTES);
  return Buffer.concat([mask, xor(Buffer.from(String(session[FIELD]), 'base64url'), mask)]).toString('base64url');
}

function isValid(token: unknown, secret: string): boolean {
  if (typeof token !== 'string') return false;
  const bytes = Buffer.from(token, 'base64url');
  return sameSecret(xor(bytes.subarray(SECRET_BYTES), bytes.subarray(0, SECRET_BYTES)).toString('base64url'), secret);
}

async function givenToken(c: Context): Promise<unknown> {
  if (c.headers[HEADER] !== undefined) return c.headers[HEADER];
  const type = mediaType(c.headers['content-type']);
  const hasFields = type === FORM || type === MULTIPART || isJson(type);
  return hasFields ? (await c.body<Record<string, unknown> | null>())?.[FIELD] : undefined;
}

async function checkToken(c: Context): Promise<void> {
  const secret = c.session[FIELD];
  if (typeof secret === 'string' && isValid(await givenToken(c), secret)) return;
  throw new HttpError(403, 'The CSRF token is missing or out of date. Reload the page and try again.');
}

/** Refuses a request that may change something unless it carries a token from `c.csrfToken()`. Needs `sessions()`. */
export function csrf(): Handler {
  return (c, next) => (SAFE_METHODS.includes(c.method) ? next() : checkToken(c).then(next));
}
