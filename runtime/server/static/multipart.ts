import type { FileEntry } from '../../files/file-source';
import type { BodyStream } from './answer';
import { contentOf, copiesOf, isCostlyToSeek } from './content';
import { type ByteRange, contentRange } from './ranges';

export interface Multipart {
  readonly type: string;
  readonly length: number;
  readonly body: BodyStream;
}

interface Part extends ByteRange {
  readonly head: string;
}

async function* readEach(entry: FileEntry, parts: Part[], signal: AbortSignal): AsyncGenerator<Buffer> {
  for (const { head, start, end } of parts) {
    yield Buffer.from(head, 'latin1');
    yield* copiesOf(contentOf(entry, start, end), signal);
  }
}

/** The parts must be in the file's order. */
async function* readInOnePass(entry: FileEntry, parts: Part[], signal: AbortSignal): AsyncGenerator<Buffer> {
  let position = parts[0]?.start ?? 0;
  for await (const chunk of copiesOf(contentOf(entry, position, parts.at(-1)?.end), signal)) {
    for (const { head, start, end } of parts) {
      if (end <= position || start >= position + chunk.length) continue;
      if (start >= position) yield Buffer.from(head, 'latin1');
      yield chunk.subarray(Math.max(start - position, 0), end - position);
    }
    position += chunk.length;
  }
}

/** A multipart/byteranges body (RFC 9110, 14.6) of ranges that don't overlap. It never inflates a file twice. */
export function multipart(entry: FileEntry, ranges: ByteRange[], contentType: string | undefined): Multipart {
  const { randomUUID }: typeof import('node:crypto') = require('node:crypto');
  const boundary = randomUUID();
  const onePass = isCostlyToSeek(entry);
  const typeLine = contentType === undefined ? '' : `Content-Type: ${contentType}\r\n`;
  const ordered = onePass ? ranges.toSorted((one, other) => one.start - other.start) : ranges;
  const parts = ordered.map((range, index) => {
    const delimiter = `${index === 0 ? '' : '\r\n'}--${boundary}\r\n`;
    return { ...range, head: `${delimiter}${typeLine}Content-Range: ${contentRange(range, entry.size)}\r\n\r\n` };
  });
  const closing = `\r\n--${boundary}--\r\n`;
  return {
    type: `multipart/byteranges; boundary=${boundary}`,
    length: parts.reduce((sum, { head, start, end }) => sum + head.length + end - start, closing.length),
    async *body(signal) {
      yield* (onePass ? readInOnePass : readEach)(entry, parts, signal);
      yield Buffer.from(closing);
    },
  };
}
