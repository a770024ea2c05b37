import { BuildError } from '../messages/errors';
import type { BuildOptions } from '../options/build-options';
import { flagOf, OPTIONS, type OptionKey } from '../options/table';
import type { Arguments, Flag } from './command';

export function flagsFor(keys: readonly OptionKey[]): Flag[] {
  return keys.map((key) => {
    const { type, value, short, help, canBeOff } = OPTIONS[key];
    return { name: flagOf(key), value, short, help, canBeOff, repeats: type === 'list' || type === 'map' };
  });
}

function pairOf(text: string, key: OptionKey): string[] {
  const pair = /^([^=]+)=(.*)$/s.exec(text)?.slice(1);
  if (pair) return pair;
  throw new BuildError(`"${text}" is no value for --${flagOf(key)}.`, `Write --${flagOf(key)} ${OPTIONS[key].value}.`);
}

export function optionsFrom(args: Arguments, keys: readonly OptionKey[]): BuildOptions {
  const valueOfKey = (key: OptionKey): unknown => {
    const [name, { type }] = [flagOf(key), OPTIONS[key]];
    if (type === 'map') return Object.fromEntries((args.list(name) ?? []).map((text) => pairOf(text, key)));
    return args.isOn(name) ?? (type === 'list' ? args.list(name) : args.text(name));
  };
  return { app: args.positionals[0], ...Object.fromEntries(keys.map((key) => [key, valueOfKey(key)])) };
}
