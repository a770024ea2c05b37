import { type IncomingHttpHeaders, STATUS_CODES } from 'node:http';

/** As much of a request as decides its answer. An IncomingMessage is one. */
export interface StaticRequest {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  /** Set by Connect and Express, which cut their mount path off `url`. */
  readonly originalUrl?: string | undefined;
  /** That mount path, in Express. */
  readonly baseUrl?: string | undefined;
  readonly headers: IncomingHttpHeaders;
}

export type HeaderFields = Readonly<Record<string, string>>;

/** Opens nothing until it is called and read. The chunks are copies. */
export type BodyStream = (signal: AbortSignal) => AsyncGenerator<Buffer, void>;

/** A Buffer is shared between requests, and may be read-only memory: only a socket may be given it uncopied. */
export type Body = Buffer | BodyStream;

export interface Answer {
  readonly status: number;
  readonly headers: HeaderFields;
  readonly body: Body | undefined;
}

export const NO_SNIFF: HeaderFields = { 'X-Content-Type-Options': 'nosniff' };

export function isRead(request: StaticRequest): boolean {
  return request.method === 'GET' || request.method === 'HEAD';
}

/** An answer that the server makes up itself. Its text is the status's name unless one is given. */
export function textAnswer(request: StaticRequest, status: number, headers?: HeaderFields, text?: string): Answer {
  const body = Buffer.from(text ?? `${STATUS_CODES[status]}\n`);
  return {
    status,
    headers: {
      'Content-Type': 'text/plain; charset=utf-8',
      'Content-Length': String(body.length),
      'Cache-Control': 'no-cache',
      ...NO_SNIFF,
      ...headers,
    },
    body: request.method === 'HEAD' ? undefined : body,
  };
}

export function methodNotAllowed(): Answer {
  return textAnswer({ headers: {} }, 405, { Allow: 'GET, HEAD' });
}

/** Joins two Vary values, and names no header twice. */
export function joinVary(first: string | undefined, second: string): string {
  if (!first) return second;
  const names = `${first},${second}`.split(',').map((name) => name.trim());
  if (names.includes('*')) return '*';
  const lowered = names.map((name) => name.toLowerCase());
  return names.filter((name, index) => name !== '' && lowered.indexOf(name.toLowerCase()) === index).join(', ');
}

export function varyingBy(answer: Answer, names: string): Answer {
  return { ...answer, headers: { ...answer.headers, Vary: joinVary(answer.headers.Vary, names) } };
}
