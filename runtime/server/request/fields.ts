import { HttpError } from '../errors/http-error';

/** A query or a form. A name that ends in `[]`, or comes more than once, holds an array. */
export type Fields = Record<string, string | string[]>;

const [PLUS, SPACE = 0] = Buffer.from('+ ');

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

/** replaceAll() would take seconds and hundreds of megabytes for a text of nothing but plus signs. */
function withSpaces(text: string): string {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === PLUS) bytes[at] = SPACE;
  return bytes.toString();
}

function decodeField(text: string): string {
  try {
    return decodeURIComponent(text.includes('+') ? withSpaces(text) : text);
  } catch {
    throw new HttpError(400, 'The form has a broken percent escape. Encode it as UTF-8, and write "%" as "%25".');
  }
}

export function parseForm(text: string, maxFields: number): Fields {
  const pairs = text.split('&', maxFields + 1);
  if (pairs.length > maxFields) throw new HttpError(413, `The form has more than ${maxFields} fields.`);
  const fields = noFields();
  for (const pair of pairs) {
    const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
    if (pair !== '') addField(fields, decodeField(pair.slice(0, equals)), decodeField(pair.slice(equals + 1)));
  }
  return fields;
}
