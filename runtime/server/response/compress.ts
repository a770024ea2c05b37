import { once } from 'node:events';
import type { Readable, Transform } from 'node:stream';
import type { Zlib } from 'node:zlib';
import { refuseUnknownOptions } from '../core/check-options';
import type { Context } from '../core/context';
import type { Handler } from '../core/handler';
import type { Pending } from '../core/pending';
import { mediaType } from '../request/media-type';
import { joinVary } from '../static/answer';
import { acceptedCodings } from '../static/negotiation';
import { allowsBody } from './send';

export interface CompressOptions {
  /** In bytes. A smaller answer is sent as it is, unless it is a stream. Default: 1024. */
  readonly threshold?: number;
}

/** Events are left out: a compressor for each waiting client would cost far more than it saves. */
const COMPRESSIBLE = /^text\/(?!event-stream$)|[/+](?:json|xml|yaml|javascript|x-ndjson|jsonl|wasm)$/;
const DEFAULT_THRESHOLD = 1024;
/** Up to this size, compressing takes less time than handing the work to a thread. */
const COMPRESSED_AT_ONCE = 16 * 1024;
/** As quick as gzip, and smaller. Brotli's default of 11 is a hundred times slower. */
const BROTLI_QUALITY = 4;
const BROTLI_WINDOW_BITS = 19;

interface Codec {
  atOnce(content: string | Uint8Array): Buffer;
  create(): Transform & Zlib;
  /** Writes out what is held back, and keeps the dictionary. */
  readonly flush: number;
}

function codecFor(coding: 'br' | 'gzip'): Codec {
  const zlib: typeof import('node:zlib') = require('node:zlib');
  const { BROTLI_PARAM_QUALITY, BROTLI_PARAM_LGWIN, BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  if (coding === 'gzip') return { atOnce: zlib.gzipSync, create: zlib.createGzip, flush: Z_SYNC_FLUSH };
  const options = { params: { [BROTLI_PARAM_QUALITY]: BROTLI_QUALITY, [BROTLI_PARAM_LGWIN]: BROTLI_WINDOW_BITS } };
  return {
    atOnce: (content) => zlib.brotliCompressSync(content, options),
    create: () => zlib.createBrotliCompress(options),
    flush: BROTLI_OPERATION_FLUSH,
  };
}

/** What the source has given reaches the client whenever the source pauses. */
function compressStream(source: Readable, codec: Codec): Readable {
  const compressor = codec.create().on('error', () => {});
  let flushing: NodeJS.Immediate | undefined;
  const flush = (): void => {
    flushing = undefined;
    compressor.flush(codec.flush);
  };
  const feed = async (): Promise<void> => {
    try {
      for await (const chunk of source) {
        if (!compressor.write(chunk)) await once(compressor, 'drain');
        flushing ??= setImmediate(flush);
      }
      compressor.end();
    } finally {
      clearImmediate(flushing);
    }
  };
  feed().catch((error) => compressor.destroy(error));
  return compressor.once('close', () => source.destroy());
}

function compressAnswer(c: Context, threshold: number): Pending {
  const { answer, outgoing: res } = c;
  if ((answer?.kind !== 'content' && answer?.kind !== 'stream') || res.headersSent) return undefined;
  const header = (name: string): string => String(res.getHeader(name) ?? '');
  const size = answer.kind === 'content' ? Buffer.byteLength(answer.content) : Number.POSITIVE_INFINITY;
  const isFixed =
    header('content-encoding') || header('content-range') || /no-transform/i.test(header('cache-control'));
  if (isFixed || size < threshold || !COMPRESSIBLE.test(mediaType(header('content-type') || answer.type)))
    return undefined;
  c.setHeader('Vary', joinVary(header('vary'), 'Accept-Encoding'));
  const [coding = 'identity'] = acceptedCodings(c.incoming.headers['accept-encoding']);
  if (coding === 'identity') return undefined;
  // A strong tag promises the very same bytes.
  if (header('etag').startsWith('"')) c.setHeader('ETag', `W/${header('etag')}`);
  if (!allowsBody(c.statusCode)) return undefined;

  const codec = codecFor(coding);
  c.setHeader('Content-Encoding', coding).setHeader('Content-Length', undefined);
  if (answer.kind === 'stream') {
    if (c.method !== 'HEAD') c.answer = { ...answer, stream: compressStream(answer.stream, codec) };
  } else if (size <= COMPRESSED_AT_ONCE) {
    c.answer = { ...answer, content: codec.atOnce(answer.content) };
  } else {
    const chunks = codec.create().end(answer.content).toArray();
    return chunks.then((all) => {
      c.answer = { ...answer, content: Buffer.concat(all) };
    });
  }
  return undefined;
}

/** Compresses text, JSON and their streams with Brotli or gzip, after all other middleware and filters have seen them. */
export function compress(options: CompressOptions = {}): Handler {
  refuseUnknownOptions('compress()', options, ['threshold']);
  const { threshold = DEFAULT_THRESHOLD } = options;
  if (typeof threshold !== 'number' || !(threshold >= 0)) {
    throw new TypeError(`"threshold" is ${JSON.stringify(threshold)}. Give a number of bytes.`);
  }
  return (c, next) => {
    c.beforeSending(() => compressAnswer(c, threshold));
    return next();
  };
}
