// Reads a `node` command line. A SEA takes no options of Node's, so its loader has to.
import type { StartUp } from '../archive/start-up';
import type { Task } from './task';

type EnvFile = StartUp['envFiles'][number];

export interface CommandLine {
  /** Everything before the script, as process.execArgv has it. */
  readonly execArgv: string[];
  /** The options that are no part of the task, each as one word. */
  readonly options: string[];
  readonly envFiles: EnvFile[];
  readonly task: Task;
  readonly args: string[];
}

const LONG_NAMES: Record<string, string> = {
  '-r': '--require',
  '-e': '--eval',
  '-p': '--print',
  '-pe': '--print',
  '-C': '--conditions',
  '-v': '--version',
  '-c': '--check',
  '-h': '--help',
  '-i': '--interactive',
  '--experimental-loader': '--loader',
};

const TOOL = /^--(check|help|interactive|test|v8-options)$/;

/** Node's options whose value may be the next word. V8's always take theirs after "=". */
const TAKES_VALUE =
  /^--(require|import|eval|print|conditions|input-type|(experimental-)?loader|env-file(-if-exists)?|title|inspect-port|disable-(warning|proto)|redirect-warnings|unhandled-rejections|dns-result-order|max-http-header-size|icu-data-dir|openssl-config|tls-(cipher-list|keylog)|diagnostic-dir|localstorage-file|heapsnapshot-(signal|near-heap-limit)|(cpu|heap)-prof-(dir|name|interval)|report-(dir|directory|filename|signal)|test-(reporter(-destination)?|name-pattern|skip-pattern|timeout|concurrency|shard|isolation)|v8-pool-size)$/;

export function parseCommandLine(words: readonly string[]): CommandLine {
  const options: string[] = [];
  const required: string[] = [];
  const imported: string[] = [];
  const loaders: string[] = [];
  const envFiles: EnvFile[] = [];
  let task: Task = { required, imported, loaders };
  let next = 0;
  while (/^-./.test(words[next] ?? '') && words[next] !== '--') {
    const [written, inline] = (words[next++] as string).split(/=(.*)/s) as [string, string?];
    const name = LONG_NAMES[written] ?? written;
    const printsLaterCode = name === '--print' && /^(-e|--eval)$/.test(words[next] ?? '');
    const value = inline ?? (TAKES_VALUE.test(name) && !printsLaterCode ? words[next++] : undefined);
    if (name === '--require') required.push(value ?? '');
    else if (name === '--import') imported.push(value ?? '');
    else if (name === '--loader') loaders.push(value ?? '');
    else if (name.startsWith('--env-file')) envFiles.push({ file: value ?? '', isOptional: name !== '--env-file' });
    else if (TOOL.test(name)) task = { ...task, tool: name.slice('--'.length) as Task['tool'] };
    else if (name === '--eval') task = { ...task, code: value };
    else if (name === '--print') task = { ...task, code: value ?? task.code, print: true };
    else if (name === '--version') task = { ...task, code: 'process.version', print: true };
    else if (name === '--input-type') task = { ...task, inputType: value };
    else options.push(value === undefined ? name : `${name}=${value}`);
  }
  const execArgv = words.slice(0, next);
  const rest = words.slice(words[next] === '--' ? next + 1 : next);
  if (task.code !== undefined || rest[0] === '-') return { execArgv, options, envFiles, task, args: rest };
  return { execArgv, options, envFiles, task: { ...task, file: rest[0] }, args: rest.slice(1) };
}

/** Splits NODE_OPTIONS as Node does: at spaces outside double quotes, in which a backslash escapes. */
export function wordsOfVariable(text = ''): string[] {
  const words = text.match(/(?:"(?:\\.|[^"\\])*"|[^ "])+/gs) ?? [];
  return words.map((word) =>
    word.replace(/"((?:\\.|[^"\\])*)"/gs, (_, inside: string) => inside.replace(/\\(.)/gs, '$1')),
  );
}
