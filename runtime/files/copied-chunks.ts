export const CHUNK_SIZE = 64 * 1024;

/** Yields copies, since a reader may change a chunk in place. */
export function* copiedChunks(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += CHUNK_SIZE) {
    yield Buffer.from(bytes.subarray(start, start + CHUNK_SIZE));
  }
}
