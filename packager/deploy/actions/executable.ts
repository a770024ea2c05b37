import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { readJsonFile } from '../../disk/json-file';
import { withCleanUp } from '../../disk/on-interrupt';
import { build } from '../../index';
import { BuildError } from '../../messages/errors';
import type { Progress } from '../../messages/reporter';
import type { Job } from '../job';
import type { Server } from '../remote/survey';

export function checkGivenExecutable(file: string): void {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (stats?.isFile() && stats.size > 0) return;
  const cause = `The executable "${file}" ${stats ? 'is empty or no file' : 'does not exist'}.`;
  throw new BuildError(cause, 'Name the output of "baked-pack build", or leave out --executable.');
}

/**
 * A project with a start script runs by that. But an app that has had shared/ as its working directory keeps it, since
 * it would no longer find what it wrote there.
 */
export function runsFromStart({ config, executable }: Job, server: Server): boolean {
  if (executable || config.start !== undefined) return !executable && config.start === true;
  const folder = path.dirname(config.file);
  const file = path.join(folder, 'package.json');
  if (config.app !== folder || server.runsInShared || !fs.existsSync(file)) return false;
  const { scripts, bin } = readJsonFile(file) as { scripts?: Record<string, unknown>; bin?: unknown };
  return !bin && Boolean(scripts?.start ?? scripts?.['start:prod']);
}

async function buildInto(out: string, job: Job, server: Server): Promise<void> {
  const { config, environment, terminal, node } = job;
  const target = environment.target ?? server.target;
  if (!node && !/^linux-(x64|arm64)$/.test(target)) {
    throw new BuildError(`The Node project publishes no build for ${target}.`, 'Name a Node for it with --node FILE.');
  }
  terminal.print(`Building ${config.name} ${node ? `with ${node}` : `for ${target}`}`);
  const assets = config.assets.length > 0 ? config.assets : undefined;
  const onProgress = (progress: Progress): void => terminal.progress(progress);
  // The build finds package.json and relative paths from the working directory.
  const startedIn = process.cwd();
  process.chdir(path.dirname(config.file));
  try {
    // A Node decides the target, whichever ones package.json names.
    const { warnings } = await build({
      app: config.app,
      start: runsFromStart(job, server) || config.start,
      assets,
      node,
      target: node ? [] : target,
      out,
      onProgress,
    });
    for (const warning of warnings) terminal.warn(warning);
  } finally {
    process.chdir(startedIn);
  }
}

/** Hands `use` the executable that was given, or a new build that is deleted afterwards. */
export async function withExecutable<Result>(
  job: Job,
  server: Server,
  use: (file: string) => Promise<Result>,
): Promise<Result> {
  if (job.executable) return use(job.executable);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'baked-pack-deploy-'));
  const file = path.join(folder, job.config.name);
  const remove = (): void => fs.rmSync(folder, { recursive: true, force: true });
  return withCleanUp(remove, () => buildInto(file, job, server).then(() => use(file)));
}
