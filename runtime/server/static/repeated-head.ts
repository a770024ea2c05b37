// Node checks and joins a response's headers anew each time, which is a seventh of a small request's cost. So the head
// that it made is used again for the same headers, for as long as its date holds.
import { ServerResponse } from 'node:http';
import type { HeaderFields } from './answer';

/** Undocumented, but unchanged from Node 20 to 26. Where `_header` is no string, no head is kept. */
interface Internals {
  _header?: unknown;
  _keepAliveTimeout?: number;
  _maxRequestsPerSocket?: number;
  _expect_continue?: boolean;
}

interface Head {
  readonly second: number;
  readonly keepAliveTimeout: number | undefined;
  /** On each side of the value of Content-Length. */
  readonly before: string;
  readonly after: string;
}

const OK = 200;
const AROUND_LENGTH = /^(.*?\r\nContent-Length: )\d+(\r\n(?:.*\r\n)?Connection: keep-alive\r\n.*)$/s;

const { writeHead } = ServerResponse.prototype;
const heads = new WeakMap<HeaderFields, Head>();

/** False if other code has set a header, or wants to know when the head is written. */
export const isUntouched = (response: ServerResponse): boolean =>
  response.writeHead === writeHead && response.getHeaderNames().length === 0;

/** True where writing the head would change nothing else: a plain 200 on a connection that stays open. */
function isOrdinary(response: ServerResponse & Internals, status: number): boolean {
  const staysOpen = response.shouldKeepAlive && !response._maxRequestsPerSocket && !response._expect_continue;
  return status === OK && staysOpen && response.sendDate && !response.statusMessage;
}

/** For an untouched response. `fields` is recognised by its identity, and `length` replaces its Content-Length. */
export function writeRepeatedHead(
  response: ServerResponse & Internals,
  status: number,
  fields: HeaderFields,
  length = fields['Content-Length'],
): void {
  const second = Math.floor(Date.now() / 1000);
  const mayRepeat = length !== undefined && isOrdinary(response, status);
  const head = mayRepeat ? heads.get(fields) : undefined;
  if (head?.second === second && head.keepAliveTimeout === response._keepAliveTimeout) {
    response.statusCode = OK;
    response.statusMessage = 'OK';
    response._header = head.before + length + head.after;
    return;
  }
  response.writeHead(status, length === fields['Content-Length'] ? fields : { ...fields, 'Content-Length': length });
  const [, before, after] = (mayRepeat && AROUND_LENGTH.exec(String(response._header))) || [];
  if (before && after) heads.set(fields, { second, keepAliveTimeout: response._keepAliveTimeout, before, after });
}
