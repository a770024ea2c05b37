// ICU's resource bundles (.res), as its uresdata.h describes them. Behind a header whose first 16 bits are its size
// come 32-bit words: the root resource, indexes, the keys, 16-bit units, and the other resources. A resource is a
// type in the top four bits, and an offset. A table is a 16-bit count, 16-bit offsets of keys, and their values.
import { alignUp, readCString } from './bytes';

const WORD = 4;
const UNIT = 2;
const TYPE_UNIT = 2 ** 28;
/** Its offset counts words, and its values are resources. */
const TABLE = 2;
/** Its offset counts 16-bit units from the end of the keys, and its values are units. */
const TABLE_16 = 5;
const KEYS_TOP = 2 * WORD;

interface Table {
  readonly start: number;
  readonly valueSize: number;
  readonly rows: { readonly keyOffset: number; readonly key: string; readonly value: number }[];
}

const valuesAt = (start: number, count: number, valueSize: number): number =>
  alignUp(start + UNIT * (count + 1), valueSize);

function readTable(body: Buffer, resource: number): Table | undefined {
  const [type, offset] = [Math.floor(resource / TYPE_UNIT), resource % TYPE_UNIT];
  if ((type !== TABLE && type !== TABLE_16) || offset === 0) return undefined;
  const valueSize = type === TABLE ? WORD : UNIT;
  const start = offset * valueSize + (type === TABLE ? 0 : body.readUInt32LE(KEYS_TOP) * WORD);
  const length = body.readUInt16LE(start);
  const rows = Array.from({ length }, (_, index) => {
    const keyOffset = body.readUInt16LE(start + UNIT * (index + 1));
    const value = body.readUIntLE(valuesAt(start, length, valueSize) + index * valueSize, valueSize);
    return { keyOffset, key: readCString(body, keyOffset), value };
  });
  return { start, valueSize, rows };
}

/** Takes names out of a res_index.res, in place. Its tables are what `supportedLocalesOf` answers from. */
export function filterLocaleIndex(bundle: Buffer, keeps: (locale: string) => boolean): void {
  const body = bundle.subarray(bundle.readUInt16LE());
  const lists = readTable(body, body.readUInt32LE())?.rows.flatMap(({ value }) => readTable(body, value) ?? []);
  for (const { start, valueSize, rows } of lists ?? []) {
    const kept = rows.filter(({ key }) => keeps(key));
    body.writeUInt16LE(kept.length, start);
    for (const [index, { keyOffset, value }] of kept.entries()) {
      body.writeUInt16LE(keyOffset, start + UNIT * (index + 1));
      body.writeUIntLE(value, valuesAt(start, kept.length, valueSize) + index * valueSize, valueSize);
    }
  }
}

const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

/** The bundle `{ "%%ALIAS": "en" }`, with which a locale stands for English. */
export const ALIAS_OF_ENGLISH: Buffer = Buffer.concat([
  // The header's size and magic; the description's size, little-endian, ASCII, UTF-16; format 2, data 1.4.
  Buffer.from('2000da27' + '1400000000000200', 'hex'),
  Buffer.from('ResB\x02\0\0\0\x01\x04\0\0\0\0\0\0\0\0\0\0'),
  // The root is at word 13. Seven indexes: the ends of keys, resources and bundle; the longest table; flags; units' end.
  words(TABLE * TYPE_UNIT + 13, 7, 10, 15, 15, 1, 0, 10),
  Buffer.from('%%ALIAS\0'),
  // Word 10: a string with its length.
  words(2),
  Buffer.from('en\0\0', 'utf16le'),
  // Word 13: a table with one key, at byte 32, whose value is that string.
  words(1 + (32 << 16), 10),
]);
