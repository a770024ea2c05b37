/** Marks a worker. Its value is the socket path to bind, or empty for a port. */
export const WORKER_VARIABLE = 'BAKED_PACK_WORKER_SOCKET';

/** What a primary and its workers tell each other. The key sets these apart from the app's own messages. */
export type WorkerMessage =
  | { readonly bakedPack: 'listening'; readonly url: string }
  | { readonly bakedPack: 'failed'; readonly line: string }
  | { readonly bakedPack: 'stop' };

export function asWorkerMessage(message: unknown): WorkerMessage | undefined {
  return typeof message === 'object' && message && 'bakedPack' in message ? (message as WorkerMessage) : undefined;
}

/** Resolves when it is sent, or can't be because the primary is gone. */
export function tellPrimary(message: WorkerMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
}
