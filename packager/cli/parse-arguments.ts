import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { BuildError } from '../messages/errors';
import { didYouMean } from '../messages/suggest';
import type { Arguments, Command, Flag } from './command';

const HELP: Flag = { name: 'help', short: 'h', help: 'print this text' };

const NAMES_PATH = /\b(FILE|DIR|PATH)\b/;

/** A script that was written on Windows means the same elsewhere, unless a file really has such a name. */
function asPath(text: string): string {
  return path.sep === '/' && text.includes('\\') && !fs.existsSync(text) ? text.replaceAll('\\', '/') : text;
}

/** In a glob, a backslash may also be an escape, so both readings count. */
function readingsOf(text: string, { value = '' }: Flag): string[] {
  if (value === 'GLOB') return [...new Set([text, text.replace(/(?<!^!?)\\/g, '/')])];
  return [NAMES_PATH.test(value) ? asPath(text) : text];
}

const canBeOff = (flag: Flag): boolean => !flag.value || flag.canBeOff === true;

export function helpOf(command: Command, summary: string): string {
  const rows = [...command.flags, HELP].map(({ name, short, value, repeats, help }) => ({
    form: `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
    help: repeats ? `${help} (repeats)` : help,
  }));
  const width = Math.max(...rows.map(({ form }) => form.length));
  return [
    `Usage: baked-pack ${command.usage}`,
    '',
    summary,
    '',
    ...rows.map(({ form, help }) => `  ${form.padEnd(width)}  ${help}`),
  ].join('\n');
}

export function parseArguments(words: string[], command: Command): Arguments {
  const flags = [...command.flags, HELP];
  const seeHelp = `See "baked-pack ${command.usage.split(' ')[0]} --help".`;
  const options = Object.fromEntries(
    flags.map(({ name, short, value }) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const { tokens } = parseArgs({ args: words, options, strict: false, allowPositionals: true, tokens: true });
  const flagNamed = (word: string): Flag | undefined =>
    flags.find((flag) => word === flag.name || (canBeOff(flag) && word === `no-${flag.name}`));
  const values = new Map<string, string[]>();
  const switches = new Map<string, boolean>();
  const positionals: string[] = [];
  let rest: string[] = [];
  for (const token of tokens) {
    if (token.kind === 'option-terminator') {
      rest = words.slice(token.index + 1);
      break;
    }
    if (token.kind === 'positional') {
      positionals.push(asPath(token.value));
      continue;
    }
    const flag = flagNamed(token.name);
    if (!flag) {
      const meant = didYouMean(
        token.name,
        flags.map(({ name }) => name),
      );
      throw new BuildError(`There is no flag ${token.rawName}.`, meant ? `Did you mean --${meant}?` : seeHelp);
    }
    const isOff = token.name !== flag.name;
    if (!flag.value || isOff) {
      if (token.value !== undefined) {
        const onForm = `--${flag.name}${flag.value ? ` ${flag.value}` : ''}`;
        throw new BuildError(`${token.rawName} takes no value.`, `Write ${onForm} or --no-${flag.name}.`);
      }
      switches.set(flag.name, !isOff);
      values.delete(flag.name);
      continue;
    }
    // parseArgs leaves the sign of "-o=shop" in the value.
    const value = token.inlineValue && !token.rawName.startsWith('--') ? token.value.replace(/^=/, '') : token.value;
    const next = token.inlineValue ? undefined : /^--([^=]+)|^-(.)$/.exec(value ?? '');
    const tookNextFlag = next && (next[1] ? flagNamed(next[1]) : flags.some(({ short }) => short === next[2]));
    if (!value || tookNextFlag)
      throw new BuildError(`${token.rawName} needs a value.`, `Write --${flag.name} ${flag.value}.`);
    switches.delete(flag.name);
    values.set(flag.name, [...(values.get(flag.name) ?? []), ...readingsOf(value, flag)]);
  }
  if (positionals.length > command.maxPositionals) {
    throw new BuildError(
      `"${positionals[command.maxPositionals]}" is one argument too many.`,
      `Each value needs its own flag. ${seeHelp}`,
    );
  }
  return {
    positionals,
    rest,
    text: (name) => values.get(name)?.at(-1),
    list: (name) => values.get(name),
    isOn: (name) => switches.get(name),
  };
}
