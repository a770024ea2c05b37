import path from 'node:path';
import type { StartUp } from '../archive/start-up';
import type { Context } from '../modules/context';

/** Node's own, for a missing --env-file or a bad option. */
export const INVALID_ARGUMENT = 9;

export function refuse(problem: string, status = 1): never {
  process.stderr.write(`error: ${problem}\n`);
  process.exit(status);
}

/** As for Node, the last file wins, and the real environment over all of them. */
export function readEnvFiles(context: Context, files: StartUp['envFiles']): void {
  const fs = context.builtin('node:fs') as typeof import('node:fs');
  const util: typeof import('node:util') = require('node:util');
  for (const { file, isOptional } of files.toReversed()) {
    if (fs.existsSync(file)) {
      const text = fs
        .readFileSync(file, 'utf8')
        .replace(/^\uFEFF/, '')
        .replace(/\r(?!\n)/g, '\n');
      for (const [name, value] of Object.entries(util.parseEnv(text))) process.env[name] ??= value;
    } else if (!isOptional) {
      const { data, workingFolder } = context.places;
      const place = path.resolve((workingFolder.baked && data?.folder) ?? '', file);
      refuse(
        `The program reads its settings from "${file}", which was not found.\n  Write them to "${place}".`,
        INVALID_ARGUMENT,
      );
    }
  }
}
