// Sorts Node's options, from a start script or from --node-option, into those that load something and the rest.
import type { Preload, StartUp } from '../../runtime/archive/start-up';

export interface NodeArguments extends Pick<StartUp, 'envFiles' | 'preloads'> {
  readonly options: string[];
}

const PRELOAD_FLAGS: Record<string, Preload['flag']> = {
  '-r': '--require',
  '--require': '--require',
  '--import': '--import',
  '--loader': '--loader',
  '--experimental-loader': '--loader',
};

/** The options whose value may be the next word, and may look like a script. */
export const TAKES_FILE = /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?))$/;
export const RUNS_NO_FILE = /^(-[epic]|--(eval|print|interactive|check|test|run))(=|$)/;

export function sortNodeArguments(given: readonly string[]): NodeArguments {
  const sorted: NodeArguments = { options: [], envFiles: [], preloads: [] };
  const rest = [...given];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, flag = word, attached] = /^(-[\w-]+)[= ]\s*(.*)$/s.exec(word) ?? [];
    const value = TAKES_FILE.test(flag) ? (attached ?? rest.shift()) : undefined;
    const preload = PRELOAD_FLAGS[flag];
    if (value === undefined) sorted.options.push(word);
    else if (preload) sorted.preloads.push({ flag: preload, specifier: value });
    else if (flag.startsWith('--env-file')) sorted.envFiles.push({ file: value, isOptional: flag !== '--env-file' });
    else sorted.options.push(`--conditions=${value}`);
  }
  return sorted;
}
