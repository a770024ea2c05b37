import type { BuildResult, BuiltExecutable } from '../archive/build-result';
import { shownPath } from '../messages/shown-path';
import { formatSize, withCommas } from '../messages/sizes';
import type { Terminal } from './command';
import { printable } from './terminal';

const MOST_ROWS = 8;

export const counted = (count: number, noun: string): string => `${withCommas(count)} ${noun}${count === 1 ? '' : 's'}`;

function section(title: string, rows: string[], terminal: Terminal, footer: string[] = []): string[] {
  const distinct = [...new Set(rows)];
  const more = distinct.length > MOST_ROWS ? [`and ${distinct.length - MOST_ROWS} more; --json lists them`] : [];
  const lines = [...distinct.slice(0, MOST_ROWS), ...more, ...footer];
  return rows.length > 0 ? [terminal.paint('bold', title), ...lines.map((line) => `  ${printable(line)}`)] : [];
}

function linesOf({ file, target, nodeVersion, size, assetCount }: BuiltExecutable, terminal: Terminal): string[] {
  const assets = `assets ${formatSize(size.assets)}${assetCount > 0 ? ` (${counted(assetCount, 'file')})` : ''}`;
  return [
    `${terminal.paint('green', shownPath(file))}  ${formatSize(size.total)}, ${target}`,
    terminal.paint('dim', `  Node ${nodeVersion} ${formatSize(size.node)}, code ${formatSize(size.code)}, ${assets}`),
  ];
}

export function summaryOf({ executables, releaseFiles, milliseconds }: BuildResult, terminal: Terminal): string {
  const carried = executables.flatMap(({ packages }) => packages.filter(({ how }) => how === 'carried'));
  const isNeeded = ({ reason }: { reason?: string }): boolean => reason?.startsWith('is needed by') ?? false;
  const needed = new Set(carried.filter(isNeeded).map(({ name }) => name)).size;
  const withReason = ({ name, reason }: { name: string; reason?: string }): string => `${name} ${reason}`;
  const found = executables.flatMap((built) => built.found).map(({ path, file, line }) => `${path} (${file}:${line})`);
  return [
    ...section(
      'Carried whole',
      carried.filter((item) => !isNeeded(item)).map(withReason),
      terminal,
      needed > 0 ? [`and ${counted(needed, 'package')} that these need`] : [],
    ),
    ...section(
      "Unpacked to the user's cache when used",
      executables.flatMap(({ unpacked }) => unpacked.map(withReason)),
      terminal,
    ),
    ...section('Baked because the code names them', found, terminal),
    ...executables.flatMap((built) => linesOf(built, terminal)),
    ...releaseFiles.map((file) => shownPath(file)),
    `Built in ${(milliseconds / 1000).toFixed(2)} s`,
  ].join('\n');
}
