import type { RequestListener } from 'node:http';
import { basename } from 'node:path';
import { appSettings } from '../../app-settings';
import { logNotice } from './access-log';
import { isEveryAddress } from './address';
import { type CommandLine, type Flags, type FlagValues, helpText, parseCommandLine } from './command-line';
import { startServer } from './listen';
import type { ListenOptions, RunningServer } from './options';
import { ServerError } from './server-error';
import { type ProcessSettings, resolveSettings, SERVER_FLAGS } from './settings';
import { exitWhenFlushed, onStopSignal } from './signals';
import { asWorkerMessage, tellPrimary, WORKER_VARIABLE } from './worker-messages';
import { superviseWorkers } from './workers';

export interface RunOptions extends ListenOptions, ProcessSettings {
  /** The app's own flags, which --help lists too. */
  flags?: Flags | undefined;
  /** Gets the flags' values and the other arguments, before the server starts. */
  onFlags?: ((values: FlagValues, positionals: string[]) => unknown) | undefined;
  /** Default: the process's own arguments. */
  argv?: readonly string[] | undefined;
}

export interface ServerProcess extends RunningServer {
  /** By long name. */
  readonly flags: FlagValues;
}

const HELP_FLAG: Flags = { help: { short: 'h', description: 'Show this help' } };

function allFlags(own: Flags = {}): Flags {
  const builtIn = Object.entries({ ...SERVER_FLAGS, ...HELP_FLAG });
  for (const [name, { short }] of Object.entries(own)) {
    const taken = builtIn.find(([other, flag]) => other === name || (short !== undefined && short === flag.short));
    if (taken) throw new ServerError(`The app's flag --${name} clashes with the server's --${taken[0]}.`, 'Rename it.');
  }
  return { ...SERVER_FLAGS, ...own, ...HELP_FLAG };
}

async function readCommandLine({ flags: own, argv = process.argv.slice(2) }: RunOptions): Promise<CommandLine> {
  const flags = allFlags(own);
  const commandLine = parseCommandLine(argv, flags);
  if (!commandLine.values.help) return commandLine;
  console.log(helpText(programName(), flags));
  return exitWhenFlushed(0);
}

function programName(): string {
  const program = basename(process.execPath);
  return appSettings().packed ? program : `${program} ${basename(process.argv[1] ?? '')}`;
}

function countWorkers({ workers = 0 }: ProcessSettings): number {
  if (workers !== 'auto') return workers;
  const os: typeof import('node:os') = require('node:os');
  return os.availableParallelism();
}

/** True in the workers of an app that uses node:cluster itself, too. */
function isClusterWorker(): boolean {
  return process.send !== undefined && require('node:cluster').isWorker;
}

function announce(options: RunOptions, url: string, workers: number): void {
  const notes = [isEveryAddress(options) && 'all addresses', workers > 0 && `workers: ${workers}`].filter(Boolean);
  logNotice(options, `Listening on ${url}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`);
}

async function run(
  listener: RequestListener,
  given: RunOptions,
  workerSocket: string | undefined,
): Promise<ServerProcess> {
  const { values, positionals } = await readCommandLine(given);
  const options = { ...given, ...resolveSettings(given, values, process.env) };
  await given.onFlags?.(values, positionals);
  // A log that can't be written, to a closed pipe or a full disk, is no reason to stop serving.
  for (const output of [process.stdout, process.stderr]) output.on('error', () => {});
  const isWorker = isClusterWorker();
  const workers = isWorker ? 0 : countWorkers(options);
  if (workers > 0) return superviseWorkers(workers, options, (url) => announce(options, url, workers));

  const starting = startServer(listener, options, isWorker ? workerSocket || options.socket : undefined);
  // In place before the first client can connect, and so before anyone takes the server for started.
  const stop = (): void =>
    void starting.then(
      ({ close }) => close().then(() => exitWhenFlushed(0)),
      () => {},
    );
  onStopSignal(stop);
  const running = await starting;
  if (workerSocket === undefined) {
    announce(options, running.url, 0);
  } else {
    process.on('message', (message) => asWorkerMessage(message)?.bakedPack === 'stop' && stop());
    await tellPrimary({ bakedPack: 'listening', url: running.url });
  }
  return { ...running, flags: values };
}

/**
 * Runs a listener as the process's server: reads the flags and the environment, listens, and exits after SIGTERM.
 * A mistake is printed as one line and ends the process. With workers, it resolves in them and never in the primary.
 */
export async function runServer(listener: RequestListener, options: RunOptions = {}): Promise<ServerProcess> {
  const workerSocket = process.send && process.env[WORKER_VARIABLE];
  // The worker's own children are no workers.
  delete process.env[WORKER_VARIABLE];
  try {
    return await run(listener, options, workerSocket);
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    const line = `error: ${error.message}`;
    if (workerSocket === undefined) (options.logger ?? console).error(line);
    else await tellPrimary({ bakedPack: 'failed', line });
    return exitWhenFlushed(1);
  }
}
