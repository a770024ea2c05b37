import { ServerError } from './server-error';

export interface Flag {
  /** Its line in --help. */
  readonly description: string;
  /** What --help calls its value, such as "FILE". A flag without one is a switch, which --no-NAME turns off. */
  readonly value?: string;
  /** One letter. */
  readonly short?: string;
  readonly default?: string | boolean;
  /**
   * Makes the value optional, and stands for it when it is left out.
   * @internal
   */
  readonly implied?: string;
}

/** By long name, without the dashes. */
export type Flags = Readonly<Record<string, Flag>>;
export type FlagValues = Readonly<Record<string, string | boolean | undefined>>;

export interface CommandLine {
  readonly values: FlagValues;
  readonly positionals: string[];
}

/** "--name", "--name=value", "-n", "-nvalue" or "-n=value". */
const FLAG = /^(?:(--[^=]+)(?:=(.*))?|(-[^-])=?(.+)?)$/s;

function readValue(written: string, flag: Flag, attached: string | undefined, rest: string[]): string | boolean {
  if (flag.value === undefined) {
    if (attached === undefined) return true;
    throw new ServerError(`${written} takes no value, but got "${attached}".`, `Write ${written} alone.`);
  }
  if (attached !== undefined) return attached;
  const [next] = rest;
  if (next === undefined || /^-\D/.test(next)) {
    if (flag.implied !== undefined) return flag.implied;
    throw new ServerError(`${written} needs a value.`, `Write ${written} ${flag.value}.`);
  }
  rest.shift();
  return next;
}

function unknownFlag(written: string, flags: Flags): ServerError {
  const near = Object.keys(flags).find((name) => written.length > 3 && `--${name}`.startsWith(written));
  return new ServerError(
    `There is no flag ${written}.`,
    near ? `Did you mean --${near}?` : 'Run with --help for a list.',
  );
}

/** util.parseArgs has no optional values, no --no-NAME before Node 22, and messages that speak of its own API. */
export function parseCommandLine(argv: readonly string[], flags: Flags): CommandLine {
  const known = Object.entries(flags);
  const values = Object.fromEntries(known.map(([name, flag]) => [name, flag.default]));
  const positionals: string[] = [];
  const rest = [...argv];
  for (let argument = rest.shift(); argument !== undefined; argument = rest.shift()) {
    const [, long, longValue, short, shortValue] = FLAG.exec(argument) ?? [];
    const written = long ?? short;
    if (written === undefined) {
      positionals.push(...(argument === '--' ? rest.splice(0) : [argument]));
      continue;
    }
    const named = known.find(([name, flag]) => written === `--${name}` || (flag.short && written === `-${flag.short}`));
    const negated = known.find(([name, flag]) => argument === `--no-${name}` && (!flag.value || flag.implied));
    if (named) values[named[0]] = readValue(written, named[1], longValue ?? shortValue, rest);
    else if (negated) values[negated[0]] = false;
    else throw unknownFlag(written, flags);
  }
  return { values, positionals };
}

export function helpText(program: string, flags: Flags): string {
  const rows = Object.entries(flags).map(([name, flag]) => ({
    usage: `${flag.short ? `-${flag.short},` : '   '} --${name} ${flag.value ?? ''}`,
    text: flag.default === undefined ? flag.description : `${flag.description} (default: ${flag.default})`,
  }));
  const width = Math.max(...rows.map(({ usage }) => usage.length));
  const lines = rows.map(({ usage, text }) => `  ${usage.padEnd(width)}  ${text}`);
  return [`Usage: ${program} [options]`, '', 'Options:', ...lines].join('\n');
}
