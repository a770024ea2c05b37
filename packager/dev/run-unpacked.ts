import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expand, expandAll } from '../../runtime/archive/start-up';
import type { DevSettings } from '../../runtime/files/dev-settings';
import { isPath, NEEDS_COMPILING } from '../../runtime/modules/resolver';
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
  const { app, assets, exclude, excludeFrom, dotfiles, mime, spa, nodeOption, startUp } = settings;
  const passed: DevSettings = {
    appFolder: app?.folder ?? process.cwd(),
    assets,
    exclude,
    excludeFrom,
    dotfiles,
    mime,
    spa,
  };
  const cwd = app?.run === 'start' ? app.folder : undefined;
  const env: NodeJS.ProcessEnv = {
    ...startUp.defaults,
    ...process.env,
    BAKED_PACK_DEV: JSON.stringify(passed),
    ...(cwd && { INIT_CWD: process.cwd(), PWD: cwd }),
    ...(port && { PORT: port }),
    ...(bind && { BAKED_PACK_BIND: bind }),
  };
  const scriptArgs = expandAll(startUp.args, env);
  for (const [name, value] of startUp.variables) env[name] = expand(value, env);
  const envFiles = startUp.envFiles.filter(
    ({ file, isOptional }) => !isOptional || fs.existsSync(path.resolve(cwd ?? '', file)),
  );
  const preloads = startUp.preloads.flatMap(({ flag, specifier }) => {
    const file = app && isPath(specifier) ? path.resolve(app.folder, specifier) : undefined;
    // The hooks come after every --require, and TypeScript needs them.
    if (flag === '--require' && !NEEDS_COMPILING.test(specifier)) return [flag, file ?? specifier];
    return [flag === '--loader' ? flag : '--import', file ? pathToFileURL(file).href : specifier];
  });
  const own = (name: string): string => path.join(ownRoot, 'dist', name);
  const hooks = ['--enable-source-maps', '--import', pathToFileURL(own('dev-hooks.js')).href];
  const words = [
    ...nodeOption,
    ...envFiles.map(({ file }) => `--env-file=${file}`),
    ...(watch ? ['--watch'] : []),
    ...(app ? [...hooks, ...preloads, app.entry, ...scriptArgs] : [own('serve-assets.js')]),
    ...args,
  ];
  const child = spawn(process.execPath, words, { cwd, env, stdio: 'inherit' });
  // A terminal sends Ctrl-C to the app itself.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'));
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return code ?? SIGNAL_EXIT_BASE + os.constants.signals[signal];
}
