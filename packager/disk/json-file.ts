import fs from 'node:fs';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Reads a JSON object from a file, which may start with a byte-order mark. */
export function readJsonFile(file: string): JsonObject {
  const bytes = fs.readFileSync(file);
  const problem = (cause: string, remedy: string): BuildError =>
    new BuildError(`"${shownPath(file)}" ${cause}.`, remedy);
  if (bytes.subarray(0, 4).includes(0))
    throw problem('is saved as UTF-16, which Node does not read', 'Save it as UTF-8.');
  const text = bytes.toString().replace(/^\uFEFF/, '');
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const place = position ? ` on line ${text.slice(0, Number(position)).split('\n').length}` : '';
    const cause = (error as Error).message.replace(/( in JSON)? at position.*|, .*is not valid JSON$/s, '');
    throw problem(
      `is not valid JSON${place}: ${cause}`,
      'Mend it. JSON allows no comments and no comma after the last item.',
    );
  }
  if (!isObject(value)) throw problem('holds no JSON object', 'Write it as { "name": value, ... }.');
  return value;
}
