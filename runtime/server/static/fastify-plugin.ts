import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Body } from './answer';
import { CHUNK_BYTES } from './content';
import { headersToSet } from './merge-headers';
import { openBody } from './opened-body';
import type { StaticOptions } from './options';
import { whenItsTurn } from './pipelining';
import { createSite } from './site';
import { dropIfStalled } from './stalled-clients';

/** As much of Fastify as is used here, so that nobody needs its types who doesn't use it. */
interface Reply {
  readonly raw: ServerResponse;
  getHeader(name: string): OutgoingHttpHeader | undefined;
  header(name: string, value: string): unknown;
  code(status: number): unknown;
  send(payload?: Buffer | Readable): unknown;
  callNotFound(): void;
}

interface Fastify {
  readonly prefix: string;
  route(route: object): unknown;
}

const READ_METHODS = ['GET', 'HEAD'];
const WRITE_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** Always a copy, since onSend hooks get to see it. */
async function payloadOf(body: Body, response: ServerResponse): Promise<Buffer | Readable> {
  await new Promise<void>((resolve) => whenItsTurn(response, resolve));
  if (typeof body !== 'function' && body.length <= CHUNK_BYTES) return Buffer.from(body);
  const gone = new AbortController();
  response.once('close', () => gone.abort());
  const stream: typeof import('node:stream') = require('node:stream');
  return stream.Readable.from(await openBody(body, gone.signal), { objectMode: false });
}

/** Serves files in Fastify: `app.register(staticPlugin, options)`. The app's own routes win, and its hooks apply. */
export async function staticPlugin(instance: object, options: StaticOptions): Promise<void> {
  const fastify = instance as Fastify;
  // Fastify has added `options.prefix` to those of the plug-ins around this one.
  const site = createSite({ ...options, prefix: fastify.prefix });
  const handler = async ({ raw }: { raw: IncomingMessage }, reply: Reply): Promise<unknown> => {
    const answer = site.answerBeforeNext(raw);
    if (!answer) {
      reply.callNotFound();
      return reply;
    }
    const payload = answer.body && (await payloadOf(answer.body, reply.raw));
    for (const [name, value] of headersToSet(answer, (name) => reply.getHeader(name))) reply.header(name, value);
    reply.code(answer.status);
    dropIfStalled(reply.raw);
    return reply.send(payload);
  };
  const method = options.fallthrough === false ? [...READ_METHODS, ...WRITE_METHODS] : READ_METHODS;
  const route = { method, handler, exposeHeadRoute: false, schema: { hide: true } };
  fastify.route({ ...route, url: '/*' });
  if (/[^/]$/.test(fastify.prefix)) fastify.route({ ...route, url: '' });
}
