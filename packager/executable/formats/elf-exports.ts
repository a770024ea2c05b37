// Addons find Node's functions through its GNU hash table: four words (buckets, first hashed symbol, filter words,
// filter shift), a Bloom filter of 64-bit words, the buckets, and one word per symbol with its hash, whose lowest
// bit ends a bucket. postject rewrites this table, and gets it wrong for some binaries.
import { DT_STRTAB, findDynamicTable } from './elf';

const DT_SYMTAB = 6;
const DT_GNU_HASH = 0x6ffffef5;
const WORD = 4;
const FILTER_WORD_BITS = 64;
const SYMBOL = { section: 6, size: 24 } as const;

function hashName(image: Buffer, start: number): number {
  let hash = 5381;
  for (let position = start; image[position]; position++) hash = (hash * 33 + image.readUInt8(position)) >>> 0;
  return hash;
}

/** How many of its own symbols the dynamic loader can find by their names. */
export function countExports(image: Buffer): number {
  const [table, symbols, names] = [DT_GNU_HASH, DT_SYMTAB, DT_STRTAB].map((tag) => findDynamicTable(image, tag));
  if (table === undefined || symbols === undefined || names === undefined) return 0;
  const word = (start: number, index: number): number => image.readUInt32LE(start + index * WORD);
  const [bucketCount, firstHashed, shift] = [word(table, 0), word(table, 1), word(table, 3)];
  const filterBits = word(table, 2) * FILTER_WORD_BITS;
  const filter = table + 4 * WORD;
  const buckets = filter + filterBits / 8;
  const chains = buckets + bucketCount * WORD;

  function passesFilter(hash: number): boolean {
    const wordStart = (hash % filterBits) - (hash % FILTER_WORD_BITS);
    const bits = [hash, hash >>> shift].map((value) => wordStart + (value % FILTER_WORD_BITS));
    return bits.every((bit) => (image.readUInt8(filter + (bit >> 3)) >> (bit % 8)) & 1);
  }

  let found = 0;
  for (let bucket = 0; bucket < bucketCount; bucket++) {
    let symbol = word(buckets, bucket);
    for (let isLast = symbol < Math.max(firstHashed, 1); !isLast; symbol++) {
      const stored = word(chains, symbol - firstHashed);
      const entry = symbols + symbol * SYMBOL.size;
      const isDefined = image.readUInt16LE(entry + SYMBOL.section) !== 0;
      const hash = hashName(image, names + image.readUInt32LE(entry));
      if (isDefined && hash % bucketCount === bucket && hash >>> 1 === stored >>> 1 && passesFilter(hash)) found++;
      isLast = stored % 2 === 1;
    }
  }
  return found;
}
