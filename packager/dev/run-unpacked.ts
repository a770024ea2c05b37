import { spawn } from 'node:child_process';
import { once } from 'node:events';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DevSettings } from '../../runtime/files/dev-settings';
import { ownRoot } from '../disk/own-package';
import type { Settings } from '../options/resolve';

export interface DevRun {
  readonly args: readonly string[];
  readonly port?: string;
  readonly bind?: string;
  readonly watch: boolean;
}

const SIGNAL_EXIT_BASE = 128;

/** Runs the app under this Node, from its own files, and resolves to its exit code. */
export async function runUnpacked(settings: Settings, { args, port, bind, watch }: DevRun): Promise<number> {
  const { app, assets, exclude, dotfiles, mime, spa, nodeOption } = settings;
  const passed: DevSettings = { appFolder: app?.folder ?? process.cwd(), assets, exclude, dotfiles, mime, spa };
  const env = {
    ...process.env,
    BAKED_PACK_DEV: JSON.stringify(passed),
    ...(port && { PORT: port }),
    ...(bind && { BAKED_PACK_BIND: bind }),
  };
  const own = (name: string): string => path.join(ownRoot, 'dist', name);
  const hooks = ['--enable-source-maps', '--import', pathToFileURL(own('dev-hooks.js')).href];
  const words = [
    ...nodeOption,
    ...(watch ? ['--watch'] : []),
    ...(app ? [...hooks, app.entry] : [own('serve-assets.js')]),
    ...args,
  ];
  const child = spawn(process.execPath, words, { env, stdio: 'inherit' });
  // A terminal sends Ctrl-C to the app itself.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'));
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? SIGNAL_EXIT_BASE + os.constants.signals[signal];
}
