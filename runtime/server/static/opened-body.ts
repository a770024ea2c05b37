import type { Body } from './answer';
import { copiesOf } from './content';

/**
 * Copies of a body, of which the first is read already, so that a file that can't be read fails before a framework
 * has sent a status for it. Aborting closes the file, whether or not anyone reads on.
 */
export async function openBody(body: Body, signal: AbortSignal): Promise<AsyncGenerator<Buffer, void>> {
  const chunks = copiesOf(body, signal);
  const first = await chunks.next();
  return (async function* all() {
    if (!first.done) yield first.value;
    yield* chunks;
  })();
}
