import os from 'node:os';
import { runBuild } from '../build';
import { resolveOptions } from '../options/resolve';
import { OPTIONS, type OptionKey } from '../options/table';
import type { Command } from './command';
import { flagsFor, optionsFrom } from './option-flags';
import { summaryOf } from './summary';

const KEYS = (Object.keys(OPTIONS) as OptionKey[]).filter((key) => key !== 'app');
const DEFAULT_THREADS = 4;

export const buildCommand: Command = {
  usage: 'build [APP] [FLAGS]',
  flags: flagsFor(KEYS),
  maxPositionals: 1,
  async run(args, terminal): Promise<number> {
    // zlib compresses on these threads. Their number is fixed when the first is used.
    if (os.availableParallelism() > DEFAULT_THREADS)
      process.env.UV_THREADPOOL_SIZE ??= String(os.availableParallelism());
    const settings = resolveOptions(optionsFrom(args, KEYS));
    const isSilent = settings.quiet || settings.json;
    const result = await runBuild(settings, isSilent ? undefined : (progress) => terminal.progress(progress));
    for (const warning of result.warnings) terminal.warn(warning);
    if (settings.json) terminal.print(JSON.stringify(result, null, 2));
    else if (!settings.quiet) terminal.print(summaryOf(result, terminal));
    return 0;
  },
};
