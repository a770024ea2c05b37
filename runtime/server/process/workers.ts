import type { Cluster, Worker } from 'node:cluster';
import type { ListenOptions, Logger } from './options';
import { CLOSE_HOOK_TIME, timeoutOf } from './shutdown';
import { exitWhenFlushed, onStopSignal } from './signals';
import { claimSocketFile, type SocketFile } from './socket-file';
import { asWorkerMessage, WORKER_VARIABLE, type WorkerMessage } from './worker-messages';

/** A worker that dies younger than this is replaced after a pause, which doubles each time. */
const HEALTHY_AGE = 5000;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 10_000;
const STOP: WorkerMessage = { bakedPack: 'stop' };

class Primary {
  private readonly cluster: Cluster = require('node:cluster');
  private readonly workers = new Set<Worker>();
  private readonly listening = new Set<Worker>();
  private readonly logger: Logger;
  private state: 'starting' | 'serving' | 'stopping' = 'starting';
  private exitCode = 0;

  constructor(
    private readonly count: number,
    private readonly options: ListenOptions,
    private readonly socketFile: SocketFile | undefined,
    private readonly announce: (url: string) => void,
  ) {
    this.logger = options.logger ?? console;
  }

  start(): void {
    onStopSignal(() => this.stop(0));
    process.on('exit', () => this.socketFile?.withdraw());
    for (let started = 0; started < this.count; started++) this.fork(0);
  }

  private fork(lastPause: number): void {
    if (this.state === 'stopping') return;
    const born = performance.now();
    let worker: Worker;
    try {
      worker = this.cluster.fork({ [WORKER_VARIABLE]: this.socketFile?.draft ?? this.options.socket ?? '' });
    } catch (error) {
      // The workers that are left go on serving.
      this.logger.error(`error: ${(error as Error).message}`);
      if (this.workers.size === 0) this.stop(1);
      return;
    }
    this.workers.add(worker);
    worker.on('message', (message) => this.onMessage(worker, asWorkerMessage(message)));
    // Writing to a worker that has just died fails, and its end is dealt with below.
    worker.on('error', () => {});
    // Unlike "exit", this comes after the worker's last message, and also if it could not be spawned.
    worker.process.once('close', (code, signal) => {
      const isYoung = performance.now() - born < HEALTHY_AGE;
      const pause = isYoung ? Math.min(lastPause * 2 || FIRST_PAUSE, LONGEST_PAUSE) : 0;
      this.onEnd(worker, signal ?? `exit code ${code}`, pause);
    });
  }

  private onMessage(worker: Worker, message: WorkerMessage | undefined): void {
    if (message?.bakedPack === 'failed') this.onFailure(message.line);
    if (message?.bakedPack !== 'listening') return;
    this.listening.add(worker);
    if (this.state === 'stopping') {
      worker.send(STOP);
      return;
    }
    try {
      // The socket is bound anew whenever all workers were dead at once.
      this.socketFile?.publish();
    } catch (error) {
      this.onFailure(`error: ${(error as Error).message}`);
    }
    if (this.state === 'starting' && this.listening.size === this.count) {
      this.state = 'serving';
      this.announce(message.url);
    }
  }

  /** At the start all workers fail alike, and the first one speaks for them. */
  private onFailure(line: string): void {
    if (this.state !== 'stopping') this.logger.error(line);
    if (this.state === 'starting') this.stop(1);
  }

  private onEnd(worker: Worker, reason: string, pause: number): void {
    this.workers.delete(worker);
    const hadListened = this.listening.delete(worker);
    if (this.state === 'stopping') {
      if (this.workers.size === 0) void exitWhenFlushed(this.exitCode);
    } else if (this.state === 'starting' && !hadListened) {
      this.onFailure(`error: A worker ended before it listened (${reason}). Run without --workers to see why.`);
    } else {
      this.logger.warn(`warning: Worker ${worker.process.pid} ended (${reason}). Starting another.`);
      setTimeout(() => this.fork(pause), pause);
    }
  }

  private stop(exitCode: number): void {
    if (this.state === 'stopping') return;
    this.state = 'stopping';
    this.exitCode = exitCode;
    this.socketFile?.withdraw();
    if (this.workers.size === 0) void exitWhenFlushed(exitCode);
    // A message and no signal, since on Windows every signal kills.
    for (const worker of this.listening) worker.send(STOP);
    const killAll = (): void => {
      for (const worker of this.workers) worker.process.kill('SIGKILL');
    };
    setTimeout(killAll, timeoutOf(this.options) + 2 * CLOSE_HOOK_TIME);
  }
}

/** Runs the program again in `count` workers, replaces those that die, and ends the process after the last. */
export async function superviseWorkers(
  count: number,
  options: ListenOptions,
  announce: (url: string) => void,
): Promise<never> {
  new Primary(count, options, await claimSocketFile(options.socket, options.socketMode), announce).start();
  return new Promise(() => {});
}
