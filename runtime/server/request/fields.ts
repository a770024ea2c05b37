import { HttpError } from '../errors/http-error';

/** A query or a form. A name that ends in `[]`, or comes more than once, holds an array. */
export type Fields = Record<string, string | string[]>;

export const MAX_FIELDS = 10_000;

export function noFields(): Fields {
  return Object.create(null);
}

export function addField(fields: Fields, written: string, value: string): void {
  const isList = written.endsWith('[]');
  const name = isList ? written.slice(0, -2) : written;
  // Harmless here, but it would set the prototype of an object that the app copies the fields into.
  if (name === '__proto__') return;
  const earlier = fields[name];
  if (earlier === undefined) fields[name] = isList ? [value] : value;
  else if (typeof earlier === 'string') fields[name] = [earlier, value];
  else earlier.push(value);
}

/** As browsers read it: a broken escape stays as written, since people type and cut URLs. */
export function parseQuery(text: string): Fields {
  const fields = noFields();
  if (text !== '') for (const [name, value] of new URLSearchParams(`?${text}`)) addField(fields, name, value);
  return fields;
}

function decodeField(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new HttpError(400, 'The form has a broken percent escape. Encode it as UTF-8, and write "%" as "%25".');
  }
}

export function parseForm(text: string): Fields {
  const pairs = text.split('&', MAX_FIELDS + 1);
  if (pairs.length > MAX_FIELDS) throw new HttpError(413, `The form has more than ${MAX_FIELDS} fields.`);
  const fields = noFields();
  for (const pair of pairs) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
    if (pair !== '') addField(fields, decodeField(pair.slice(0, equals)), decodeField(pair.slice(equals + 1)));
  }
  return fields;
}
