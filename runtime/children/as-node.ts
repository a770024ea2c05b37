// The executable as a child of its own app, which has started it in place of `node`, or as itself.
import fs from 'node:fs';
import path from 'node:path';
import type { Context } from '../modules/context';
import { NodeModule } from '../modules/node-module';
import { type CommandLine, parseCommandLine } from './command-line';
import { INVALID_ARGUMENT, readEnvFiles, refuse } from './env-files';
import { fitsEnvironment, preloadsInVariable, restartForVariables, settleNodeOptions } from './node-options';
import { AS_NODE, type Invocation, type Task } from './task';
import { FOR_RUNNER } from './test-runner';

const STDIN = 0;
const SCRIPT_ENDING = /\.([cm]?[jt]s|[jt]sx)$/;
/** Those of Node's options that neither NODE_OPTIONS nor V8 takes. */
const ONLY_FOR_NODE =
  /^--(watch|run|test-|prof-process|completion-bash|build-s|experimental-(test-|sea-|config-|default-config))/;
/** These need no asking, which costs a process. */
const COMMON_FOR_V8 = /^--(expose[-_]gc|harmony|stack[-_]size|max[-_]\w+[-_]space[-_]size)(=|$)/;

function isForV8(option: string): boolean {
  if (COMMON_FOR_V8.test(option)) return true;
  const { spawnSync }: typeof import('node:child_process') = require('node:child_process');
  const { stdout } = spawnSync(process.execPath, ['--v8-options'], {
    env: { [AS_NODE]: process.execPath },
    encoding: 'utf8',
  });
  const name = option.replace(/=.*/s, '').replaceAll('_', '-');
  return [name, name.replace(/^--no-?/, '--')].some((spelling) => stdout?.includes(`\n  ${spelling} (`));
}

function isScript({ places }: Context, name: string, hasOptions: boolean): boolean {
  if (SCRIPT_ENDING.test(name) || process.send) return true;
  try {
    const file = NodeModule._resolveFilename(path.resolve(name), null, true);
    return (
      hasOptions || SCRIPT_ENDING.test(file) || path.extname(file) === '' || places.archivePath(name) !== undefined
    );
  } catch {
    return false;
  }
}

/** `unknown` are the options that are neither Node's nor V8's. */
function isMeantForNode(context: Context, { task, execArgv }: CommandLine, unknown: readonly string[]): boolean {
  if (task.code !== undefined || task.tool === 'test') return true;
  if (task.file !== undefined)
    return unknown.length === 0 ? isScript(context, task.file, execArgv.length > 0) : SCRIPT_ENDING.test(task.file);
  return unknown.length === 0;
}

/** Whoever calls it by its own name means the app. `node` is reached by process.execPath, or by a link of that name. */
function isCalledAsNode(): boolean {
  return process.argv0 === process.execPath || /^node(\.exe)?$/.test(path.basename(process.argv0));
}

/** Sets process.argv as `node` would, and returns what to run; undefined if another process does that. */
export function actAsNode(context: Context, given: Invocation, isRestarted: boolean): Task | 'app' | undefined {
  if (!isCalledAsNode()) return 'app';
  const line = parseCommandLine(given.args);
  const { execArgv, envFiles, task, args } = line;
  const isForRunner = (option: string): boolean =>
    task.tool === 'test'
      ? option.startsWith('--test-')
      : process.env.NODE_TEST_CONTEXT !== undefined && FOR_RUNNER.test(option);
  const options = line.options.filter((option) => !isForRunner(option));
  const others = options.filter((option) => !fitsEnvironment(option));
  const unknown = others.filter((option) => !ONLY_FOR_NODE.test(option) && !isForV8(option));
  if (!isMeantForNode(context, line, unknown)) return 'app';
  const [refused] = [...unknown, ...others.filter((option) => ONLY_FOR_NODE.test(option))];
  if (refused)
    refuse(
      `bad option: ${refused}\n  This program stands in for node here, and does not take that option.`,
      INVALID_ARGUMENT,
    );

  const baked = context.manifest.nodeOptions;
  process.execArgv = execArgv;
  if (!settleNodeOptions(baked, given, options)) return undefined;
  process.execArgv = execArgv;
  if (envFiles.length > 0) {
    const before = { ...process.env };
    readEnvFiles(context, envFiles);
    if (!isRestarted && restartForVariables(before, given, [...baked, ...options])) return undefined;
  }
  const inherited = preloadsInVariable();
  const both = (kind: 'required' | 'imported' | 'loaders'): string[] => [
    ...(inherited[kind] ?? []),
    ...(task[kind] ?? []),
  ];
  const file = task.file === undefined || task.tool === 'test' ? task.file : path.resolve(task.file);
  process.argv.splice(1, Number.POSITIVE_INFINITY, ...(file === undefined ? [] : [file]), ...args);
  // The test runner leaves the preloads to the process of each file.
  const preloads =
    task.tool === 'test'
      ? { required: [], imported: [], loaders: [] }
      : { required: both('required'), imported: both('imported'), loaders: both('loaders') };
  const whole = { ...task, ...preloads, file };
  if (file !== undefined || task.code !== undefined || (task.tool && task.tool !== 'check')) return whole;
  const { isatty }: typeof import('node:tty') = require('node:tty');
  return isatty(STDIN) && !task.tool
    ? { ...whole, tool: 'interactive' }
    : { ...whole, code: fs.readFileSync(STDIN, 'utf8') };
}
