import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import { HttpError } from '../errors/http-error';
import { FORM, isJson, MULTIPART, mediaType } from '../request/media-type';
import { FIELD, isValidToken } from './csrf-token';

const HEADER = 'x-csrf-token';
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

async function givenToken(c: Context): Promise<unknown> {
  if (c.headers[HEADER] !== undefined) return c.headers[HEADER];
  const type = mediaType(c.headers['content-type']);
  const hasFields = type === FORM || type === MULTIPART || isJson(type);
  return hasFields ? (await c.body<Record<string, unknown> | null>())?.[FIELD] : undefined;
}

async function checkToken(c: Context): Promise<void> {
  const secret = c.session[FIELD];
  if (typeof secret === 'string' && isValidToken(await givenToken(c), secret)) return;
  throw new HttpError(403, 'The CSRF token is missing or out of date. Reload the page and try again.');
}

/** Refuses a request that may change something unless it carries a token from `c.csrfToken()`. Needs `sessions()`. */
export function csrf(): Handler {
  return (c, next) => (SAFE_METHODS.includes(c.method) ? next() : checkToken(c).then(next));
}
