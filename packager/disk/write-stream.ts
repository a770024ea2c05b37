import fs from 'node:fs';

/**
 * Lends `fill` a stream to `file`, and ends only when the file is closed. A pipeline() that fails doesn't wait for that,
 * so its file could still be created after the caller has cleaned up, or has begun another try.
 */
export async function withWriteStream(file: string, fill: (sink: fs.WriteStream) => Promise<unknown>): Promise<void> {
  const sink = fs.createWriteStream(file);
  const closed = new Promise<void>((resolve) => sink.once('close', resolve));
  try {
    await fill(sink);
  } finally {
    sink.destroy();
    await closed;
  }
}
