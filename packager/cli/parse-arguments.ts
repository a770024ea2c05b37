import { parseArgs } from 'node:util';
import { BuildError } from '../errors';
import { didYouMean } from '../suggest';
import type { Arguments, Command, Flag } from './command';

const HELP: Flag = { name: 'help', short: 'h', help: 'print this text' };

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
      positionals.push(token.value);
      continue;
    }
    const flag = flags.find(({ name, value }) => token.name === name || (!value && token.name === `no-${name}`));
    if (!flag) {
      const meant = didYouMean(
        token.name,
        flags.map(({ name }) => name),
      );
      throw new BuildError(`There is no flag ${token.rawName}.`, meant ? `Did you mean --${meant}?` : seeHelp);
    }
    if (!flag.value) {
      if (token.value !== undefined)
        throw new BuildError(`${token.rawName} takes no value.`, `Write --${flag.name} or --no-${flag.name}.`);
      switches.set(flag.name, token.name === flag.name);
      continue;
    }
    const tookNextFlag = !token.inlineValue && flags.some(({ name }) => token.value?.split('=')[0] === `--${name}`);
    if (!token.value || tookNextFlag)
      throw new BuildError(`${token.rawName} needs a value.`, `Write --${flag.name} ${flag.value}.`);
    values.set(flag.name, [...(values.get(flag.name) ?? []), token.value]);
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
