/** As a shell reports a process that SIGINT has ended. */
const INTERRUPTED = 130;
const FLUSH_TIMEOUT = 1000;

/** Calls `stop` at SIGTERM or SIGINT. A second Ctrl-C ends the process at once. */
export function onStopSignal(stop: () => void): void {
  let wasInterrupted = false;
  process.on('SIGTERM', stop).on('SIGINT', () => {
    if (wasInterrupted) process.exit(INTERRUPTED);
    wasInterrupted = true;
    stop();
  });
}

/** Waits for what is still queued for a pipe, such as the last lines of the log. Never resolves. */
export async function exitWhenFlushed(code: number): Promise<never> {
  const queued = [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0);
  const flushed = Promise.all(queued.map((stream) => new Promise((resolve) => stream.write('', resolve))));
  await Promise.race([flushed, new Promise((resolve) => setTimeout(resolve, FLUSH_TIMEOUT))]);
  process.exit(code);
}
