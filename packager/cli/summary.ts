import type { AppReport, BuildResult, BuiltExecutable } from '../archive/build-result';
import type { Terminal } from '../messages/reporter';
import { shownPath } from '../messages/shown-path';
import { formatSize, withCommas } from '../messages/sizes';
import { printable } from './terminal';

const MOST_ROWS = 5;
const MOST_NAMES = 4;
export const WAYS = { command: 'as a command', script: 'as node does', start: 'as npm start does' };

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

function leftOutRows({ leftOut }: AppReport): string[] {
  return [...new Set(leftOut.map(({ reason }) => reason))].map((reason) => {
    const names = leftOut.filter((item) => item.reason === reason).map(({ path }) => path);
    const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
    return `${names.slice(0, MOST_NAMES).join(', ')}${more}: ${reason}`;
  });
}

function appLines(app: AppReport, found: BuiltExecutable['found'], terminal: Terminal): string[] {
  const command = [...app.variables, 'node', ...app.nodeOptions, app.main, ...app.args].join(' ');
  const unused = app.runsAs !== 'start' && app.startScript;
  const files = `${counted(app.fileCount, 'file')} (${formatSize(app.size)})`;
  const named = found.filter(({ isOnlyByName }) => isOnlyByName).map(({ path }) => path);
  const more = named.length > MOST_NAMES ? ` and ${named.length - MOST_NAMES} more` : '';
  const rows: Record<string, (string | false | undefined)[]> = {
    Runs: [
      `${command}, ${WAYS[app.runsAs]}`,
      ...app.skippedSteps.map((step) => `without "${step}": run that before you build`),
      unused && `not the start script, "${unused}"; --start bakes that`,
    ],
    Baked: [
      app.isWhole
        ? `the project in "${app.folder}", ${files}`
        : `only what the code names, ${files}: it has no package.json`,
      named.length > 0 &&
        `${named.slice(0, MOST_NAMES).join(', ')}${more}: ${app.isWhole ? 'ignored by git, but ' : ''}named by the code`,
    ],
    'Left out': leftOutRows(app),
    Data: [app.dataFolder && `${app.dataFolder} beside the executable, or $BAKED_PACK_DATA; a .env is read from there`],
  };
  return Object.entries(rows).flatMap(([title, lines]) =>
    lines
      .filter((line) => typeof line === 'string')
      .map((line, at) => `${terminal.paint('bold', (at === 0 ? title : '').padEnd(9))} ${printable(line)}`),
  );
}

export function summaryOf({ executables, releaseFiles, milliseconds }: BuildResult, terminal: Terminal): string {
  const carried = executables.flatMap(({ packages }) => packages.filter(({ how }) => how === 'carried'));
  const isNeeded = ({ reason }: { reason?: string }): boolean => reason?.startsWith('is needed by') ?? false;
  const needed = new Set(carried.filter(isNeeded).map(({ name }) => name)).size;
  const withReason = ({ name, reason }: { name: string; reason?: string }): string => `${name} ${reason}`;
  const [first] = executables;
  return [
    ...(first?.app ? appLines(first.app, first.found, terminal) : []),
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
    ...executables.flatMap((built) => linesOf(built, terminal)),
    ...releaseFiles.map((file) => shownPath(file)),
    `Built in ${(milliseconds / 1000).toFixed(2)} s`,
  ].join('\n');
}
