import fs from 'node:fs';
import path from 'node:path';
import { parseCommandLine } from './command-line';
import { applyLateOptions } from './node-options';
import { AS_NODE, type Task } from './task';

const STDIN = 0;

/** For a child that was started in place of `node`: sets process.argv as `node` would, and returns what to run. */
export function actAsNode(): Task {
  delete process.env[AS_NODE];
  const { execArgv, options, task, args } = parseCommandLine(process.argv.slice(2));
  applyLateOptions(options);
  process.execArgv = execArgv;
  const file = task.file === undefined ? undefined : path.resolve(task.file);
  process.argv.splice(1, Number.POSITIVE_INFINITY, ...(file === undefined ? [] : [file]), ...args);
  return file === undefined ? { ...task, code: task.code ?? fs.readFileSync(STDIN, 'utf8') } : { ...task, file };
}
