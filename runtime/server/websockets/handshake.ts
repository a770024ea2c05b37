import { positiveNumber } from '../core/check-options';
import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import { HttpError } from '../errors/http-error';
import type { WebSocketHandlers } from './types';

export interface Acceptance {
  readonly handlers: WebSocketHandlers;
  readonly maxMessageSize: number;
}

/** The handshakes that have reached their route's last step. */
export const acceptances = new WeakMap<Context, Acceptance>();

export const SWITCHING_PROTOCOLS = 101;
const DEFAULT_MAX_MESSAGE_SIZE = 1024 * 1024;

function checkedOrigin(written: string): string {
  if (written === '*') return written;
  if (/^[a-z][\w+.-]*:\/\/[^/]+\/?$/i.test(written)) return written.replace(/\/$/, '').toLowerCase();
  throw new TypeError(`"${written}" is not an origin. Write it as "https://example.com".`);
}

/** Browsers send a site's cookies with a WebSocket that any other site opens. Other clients send no Origin. */
function comesFromAllowedPage(c: Context, allowed: string[]): boolean {
  const origin = c.headers.origin?.toLowerCase();
  if (origin === undefined || allowed.includes('*') || allowed.includes(origin)) return true;
  // Behind a proxy that isn't trusted, a page on HTTPS arrives as plain HTTP.
  const host = c.host.toLowerCase();
  return origin === `https://${host}` || (origin === `http://${host}` && !c.secure);
}

/** The last step of a WebSocket route. The connection is taken over only after the after filters. */
export function acceptWebSocket(handlers: WebSocketHandlers): Handler {
  if (typeof handlers !== 'object' || !(handlers?.open ?? handlers?.message ?? handlers?.close)) {
    throw new TypeError('ws() needs an object of handlers last, such as { message(socket, text) {} }.');
  }
  const origins = [handlers.origins ?? []].flat().map(checkedOrigin);
  const maxMessageSize = positiveNumber('maxMessageSize', handlers.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE, 'bytes');
  return (c) => {
    if (!comesFromAllowedPage(c, origins))
      throw new HttpError(403, 'Pages of this origin may not open this WebSocket.');
    acceptances.set(c, { handlers, maxMessageSize });
    c.outgoing.statusCode = SWITCHING_PROTOCOLS;
  };
}
