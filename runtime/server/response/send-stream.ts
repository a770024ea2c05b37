import type { Readable } from 'node:stream';
import type { Context } from '../core/context';
import { STALL_TIMEOUT } from '../static/stalled-clients';

/** Resolves when the response can take more, or never will. Only this wait has a timeout: a stream may pause for long. */
function drained({ outgoing }: Context): Promise<void> {
  const { socket } = outgoing;
  const usualTimeout = socket?.timeout ?? 0;
  socket?.setTimeout(usualTimeout || STALL_TIMEOUT);
  return new Promise((resolve) => {
    const done = (): void => {
      socket?.setTimeout(usualTimeout);
      outgoing.off('drain', done).off('close', done);
      resolve();
    };
    outgoing.on('drain', done).on('close', done);
  });
}

/** The head waits for the first chunk, so that a stream which can't be opened still gets its error page. */
export async function sendStream(c: Context, stream: Readable, type: string): Promise<void> {
  const res = c.outgoing;
  if (!res.hasHeader('content-type')) res.setHeader('Content-Type', type);
  if (c.method === 'HEAD' || res.destroyed) {
    stream.destroy();
    res.end();
    return;
  }
  res.once('close', () => stream.destroy());
  // A client of server-sent events waits for the head, and the first event may be far off.
  if (String(res.getHeader('content-type')).startsWith('text/event-stream')) res.flushHeaders();
  try {
    for await (const chunk of stream) if (!res.write(chunk) && !res.destroyed) await drained(c);
    res.end();
  } catch (error) {
    if (!res.destroyed) throw error;
  }
}
