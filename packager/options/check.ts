// Checks options from one origin against the table, and makes their paths absolute.
import path from 'node:path';
import { parseMount } from '../../runtime/files/mount';
import { isObject } from '../disk/json-file';
import { BuildError } from '../messages/errors';
import { didYouMean } from '../messages/suggest';
import type { BuildOptions } from './build-options';
import { OPTIONS, type Option, type OptionKey } from './table';

type Normal<Value> = Value extends boolean | Readonly<Record<string, string>> ? Value : string;

/** Each list is an array, and each other value but switches and maps a string. */
export type Checked = {
  [Key in OptionKey]?: readonly string[] extends BuildOptions[Key]
    ? string[] | Extract<BuildOptions[Key], false>
    : Normal<NonNullable<BuildOptions[Key]>>;
};

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

const EXPECTED: Record<Option['type'], [description: string, fits: (value: unknown) => boolean]> = {
  switch: ['true or false', (value) => typeof value === 'boolean'],
  text: ['a string that is not empty', (value) => isText(value) || typeof value === 'number'],
  list: ['a string or a list of strings, none of them empty', (value) => [value].flat().every(isText)],
  map: [
    'an object of strings',
    (value) => isObject(value) && Object.values(value).every((item) => typeof item === 'string'),
  ],
};

/** A package's name never starts with a dot or a slash. */
export const namesPath = (text: string): boolean => /^\.\.?([\\/]|$)/.test(text) || path.isAbsolute(text);

function absolute(key: OptionKey, text: string, base: string): string {
  if (key === 'assets') {
    const { folder, prefix } = parseMount(text);
    return `${path.resolve(base, folder)}:${prefix}`;
  }
  // A slash at the end says that it is the folder to write to.
  if (key === 'out' && /(^|[\\/])\.{0,2}$/.test(text)) return path.join(path.resolve(base, text), path.sep);
  return OPTIONS[key].isPath || (key === 'unpack' && namesPath(text)) ? path.resolve(base, text) : text;
}

/** `origin` completes a sentence, such as 'in "./package.json"'. */
export function checkOptions(given: object, base: string, origin: string): Checked {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(OPTIONS, name)) {
      const meant = didYouMean(name, Object.keys(OPTIONS));
      const remedy = meant ? `Did you mean "${meant}"?` : `The options are: ${Object.keys(OPTIONS).join(', ')}.`;
      throw new BuildError(`There is no option "${name}" ${origin}.`, remedy);
    }
    const key = name as OptionKey;
    const { type, canBeOff } = OPTIONS[key];
    if (canBeOff && value === false) {
      checked[key] = false;
      continue;
    }
    const [description, fits] = EXPECTED[type];
    if (!fits(value))
      throw new BuildError(`The option "${key}" ${origin} is ${JSON.stringify(value)}.`, `Make it ${description}.`);
    if (type === 'list') checked[key] = [value].flat().map((text) => absolute(key, text, base));
    else checked[key] = type === 'text' ? absolute(key, String(value), base) : value;
  }
  return checked;
}
