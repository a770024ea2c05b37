import path from 'node:path';
import { BuildError } from '../../messages/errors';
import { readTextFile } from '../config/text-file';
import { quote } from '../remote/shell';
import type { Server } from '../remote/survey';

export interface CronEntry {
  readonly schedule: string;
  readonly command: string;
}

const SHORTHANDS = ['@reboot', '@yearly', '@annually', '@monthly', '@weekly', '@daily', '@midnight', '@hourly'];
const FIELDS = [
  { name: 'minute', min: 0, max: 59, words: '' },
  { name: 'hour', min: 0, max: 23, words: '' },
  { name: 'day of the month', min: 1, max: 31, words: '' },
  { name: 'month', min: 1, max: 12, words: 'jan feb mar apr may jun jul aug sep oct nov dec' },
  { name: 'day of the week', min: 0, max: 7, words: 'sun mon tue wed thu fri sat' },
];
/** cron takes 1000 bytes, and our own words around the command need up to 300. */
const MAX_COMMAND_BYTES = 700;

/**
 * One word of sh that also passes through cron, where "%" would end the command. Some crons take "\%" for "%" and
 * "\\" for "\", and some don't; so "\%" stands outside the quotes, where sh does the same, and "\\" never occurs.
 */
export function quoteForCron(text: string): string {
  const escapes: Record<string, string> = { "'": "'\\''", '%': "'\\%'", '\\': "\\''" };
  return `'${text.replace(/['%\\]/g, (letter) => escapes[letter] ?? letter)}'`;
}

function fits(text: string, { min, max, words }: (typeof FIELDS)[number]): boolean {
  const isValue = (value: string): boolean =>
    /^\d+$/.test(value) ? Number(value) >= min && Number(value) <= max : words.split(' ').includes(value);
  return text.split(',').every((item) => {
    const [whole, from, to, single] = /^(?:(?:\*|(\w+)-(\w+))(?:\/0*[1-9]\d*)?|(\w+))$/.exec(item.toLowerCase()) ?? [];
    return whole !== undefined && [from, to, single].every((value) => value === undefined || isValue(value));
  });
}

function readEntry(line: string, fail: (cause: string, remedy: string) => never): CronEntry {
  if (/^\w+\s*=/.test(line)) {
    fail("A variable here would also change other programs' entries.", 'Put it in shared/.env, which every job gets.');
  }
  const [, times, typed] = /^(@\S+|(?:\S+\s+){4}\S+)\s+(.+)$/.exec(line) ?? [];
  if (!times || !typed) fail('This is no schedule with a command.', 'Write it like "0 3 * * * app cleanup".');
  const fields = times.split(/\s+/);
  if (times.startsWith('@') && !SHORTHANDS.includes(times)) {
    fail(`There is no schedule "${times}".`, `Choose from: ${SHORTHANDS.join(', ')}.`);
  }
  for (const [index, field] of times.startsWith('@') ? [] : FIELDS.entries()) {
    const text = fields[index] ?? '';
    if (!fits(text, field))
      fail(`"${text}" is no ${field.name}.`, `Use * or numbers from ${field.min} to ${field.max}.`);
  }
  // Those who know cron write "\%".
  const command = typed.replaceAll('\\%', '%');
  if (command.includes('\0') || Buffer.byteLength(quoteForCron(command)) > MAX_COMMAND_BYTES) {
    fail(`cron can't take a command of over ${MAX_COMMAND_BYTES} bytes, or with a NUL.`, 'Move it into the app.');
  }
  return { schedule: fields.join(' '), command };
}

export function readCrontab(file: string | undefined): CronEntry[] {
  if (!file) return [];
  return readTextFile(file)
    .split('\n')
    .flatMap((line, index) => {
      if (/^\s*(#|$)/.test(line)) return [];
      return readEntry(line.trim(), (cause, remedy) => {
        throw new BuildError(`${path.relative('.', file)}:${index + 1}: ${cause}`, remedy);
      });
    });
}

function cronLine(schedule: string, words: string, folder: string): string {
  return `${schedule} ${quote(`${folder}/bin/control`)} ${words} >>${quote(`${folder}/shared/log/cron.log`)} 2>&1\n`;
}

export function releaseCrontab(entries: readonly CronEntry[], { folder }: Server): string {
  return entries.map(({ schedule, command }) => cronLine(schedule, `run ${quoteForCron(command)}`, folder)).join('');
}

/** Stands in for an init system and for logrotate, where the server lacks them. */
export function upkeepCrontab({ folder, service, logrotateFolder }: Server): string {
  const start = service === 'plain' ? cronLine('@reboot', 'start', folder) : '';
  return start + (logrotateFolder ? '' : cronLine('@daily', 'rotate-logs', folder));
}
