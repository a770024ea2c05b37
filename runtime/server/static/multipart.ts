import type { FileEntry } from '../../files/file-source';
import type { BodyStream } from './answer';
import { contentOf, copiesOf } from './content';
import { type ByteRange, contentRange } from './ranges';

export interface Multipart {
  readonly type: string;
  readonly length: number;
  readonly body: BodyStream;
}

/** A multipart/byteranges body (RFC 9110, 14.6). */
export function multipart(entry: FileEntry, ranges: ByteRange[], contentType: string | undefined): Multipart {
  const { randomUUID }: typeof import('node:crypto') = require('node:crypto');
  const boundary = randomUUID();
  const typeLine = contentType === undefined ? '' : `Content-Type: ${contentType}\r\n`;
  const parts = ranges.map((range, index) => {
    const delimiter = `${index === 0 ? '' : '\r\n'}--${boundary}\r\n`;
    return { ...range, head: `${delimiter}${typeLine}Content-Range: ${contentRange(range, entry.size)}\r\n\r\n` };
  });
  const closing = `\r\n--${boundary}--\r\n`;
  return {
    type: `multipart/byteranges; boundary=${boundary}`,
    length: parts.reduce((sum, { head, start, end }) => sum + head.length + end - start, closing.length),
    async *body(signal) {
      for (const { head, start, end } of parts) {
        yield Buffer.from(head, 'latin1');
        yield* copiesOf(contentOf(entry, start, end), signal);
      }
      yield Buffer.from(closing);
    },
  };
}
