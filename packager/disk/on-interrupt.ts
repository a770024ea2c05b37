const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const pending = new Set<() => void>();

/** A draft that the system won't delete must not undo the work, or hide why it failed. */
function attempt(cleanUp: () => void): void {
  try {
    cleanUp();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
  }
}

function cleanUpAll(): void {
  for (const cleanUp of pending) attempt(cleanUp);
  pending.clear();
  stopListening();
}

/** A program that handles the signal itself decides what happens; if it then exits, 'exit' cleans up. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  cleanUpAll();
  process.kill(process.pid, signal);
}

function stopListening(): void {
  process.off('exit', cleanUpAll);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** Runs `cleanUp` after `work`, and also if the process is ended in the middle of it. */
export async function withCleanUp<Result>(cleanUp: () => void, work: () => Promise<Result>): Promise<Result> {
  if (pending.size === 0) {
    process.on('exit', cleanUpAll);
    for (const signal of SIGNALS) process.on(signal, onSignal);
  }
  pending.add(cleanUp);
  try {
    return await work();
  } finally {
    pending.delete(cleanUp);
    attempt(cleanUp);
    if (pending.size === 0) stopListening();
  }
}

const TURN_MS = 50;
let lastTurn = 0;

/** Signals are heard only between turns of the event loop, so long work awaits this now and then. */
export function allowInterrupt(): Promise<void> | undefined {
  if (Date.now() - lastTurn < TURN_MS) return undefined;
  lastTurn = Date.now();
  return new Promise((resolve) => setImmediate(resolve));
}
