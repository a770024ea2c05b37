import type { IncomingMessage } from 'node:http';
import type { Context } from '../core/context';
import type { Next } from '../core/pending';
import type { StoredHeaders } from './entry';

/** What a handler's answer is made of, and the request headers that it depends on. */
export interface Shareable {
  readonly vary: string[];
  readonly headers: StoredHeaders & { 'content-type': string };
  readonly body: Buffer;
}

const SAME_FOR_EVERYONE = new Set<string | symbol>(['method', 'url', 'httpVersion']);
const PERSONAL_HEADERS = ['cookie', 'authorization', '*'];
/** They are about one connection or one moment (RFC 9111, 3.1). */
const NOT_STORED = /^(?:age|connection|keep-alive|proxy-[\w-]+|te|transfer-encoding|upgrade)$/;

/** A request that notes which headers are read. All else on it, such as the socket or `user`, may tell who asks. */
function watched({ incoming: req, path }: Context, read: Set<string>): IncomingMessage {
  // "/anything/../page" has the key of "/page", and must not get its own text into that entry.
  const hasOwnSpelling = req.url?.split('?', 1)[0] !== encodeURI(path);
  const note = <Name extends string | symbol>(name: Name): Name => {
    if (typeof name === 'string') read.add(name.toLowerCase());
    return name;
  };
  const headers = new Proxy(req.headers, {
    get: (target, name) => Reflect.get(target, note(name)),
    has: (target, name) => Reflect.has(target, note(name)),
    getOwnPropertyDescriptor: (target, name) => Reflect.getOwnPropertyDescriptor(target, note(name)),
    ownKeys(target) {
      note('*');
      return Reflect.ownKeys(target);
    },
  });
  return new Proxy(req, {
    get(target, name) {
      if (name === 'headers') return headers;
      if (!SAME_FOR_EVERYONE.has(name) || (name === 'url' && hasOwnSpelling)) note('*');
      return Reflect.get(target, name);
    },
  });
}

/** Only the handler's own headers are kept: those of middleware, such as a nonce, are set anew for each request. */
function headersSince(before: object, c: Context): StoredHeaders {
  const earlier = new Map(Object.entries(before).map(([name, value]) => [name, String(value)]));
  const changed = Object.entries(c.outgoing.getHeaders()).filter(
    ([name, value]) => earlier.get(name) !== String(value) && !NOT_STORED.test(name),
  );
  return Object.fromEntries(changed.map(([name, value]) => [name, Array.isArray(value) ? [...value] : String(value)]));
}

/** Runs the route's handler, and returns its answer if that may be given to other clients. */
export async function watchHandler(c: Context, runHandler: Next): Promise<Shareable | undefined> {
  const res = c.outgoing;
  const before = structuredClone(res.getHeaders());
  const read = new Set<string>();
  // What middleware left in c.state may come from anything in the request.
  const stateUses = c.stateUses;
  c.req = watched(c, read);
  await runHandler();
  c.req = c.incoming;

  const declared = String(res.getHeader('vary') ?? '')
    .toLowerCase()
    .split(',');
  const vary = [...new Set([...read, ...declared.map((name) => name.trim()).filter(Boolean)])].sort();
  const isPersonal =
    c.personal ||
    c.stateUses > stateUses ||
    res.hasHeader('set-cookie') ||
    vary.some((name) => PERSONAL_HEADERS.includes(name));
  const { answer } = c;
  if (isPersonal || c.error || c.statusCode !== 200 || res.headersSent || answer?.kind !== 'content') return undefined;
  const type = String(res.getHeader('content-type') ?? answer.type);
  return { vary, headers: { ...headersSince(before, c), 'content-type': type }, body: Buffer.from(answer.content) };
}
