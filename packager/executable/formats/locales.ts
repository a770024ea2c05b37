// A third of Node is one package of ICU data: a header, a count, and for each item, sorted by name, the 32-bit offsets
// of its name and its bytes from that count. An item's name is like "icudt78l/zone/de_AT.res".
import { BuildError } from '../../messages/errors';
import { alignUp, type Range, readCString } from './bytes';
import { ALIAS_OF_ENGLISH, filterLocaleIndex } from './icu-bundle';

/** The header from its third byte on, up to the format's name. */
const PACKAGE_MAGIC = Buffer.concat([Buffer.from('da271400000000000200', 'hex'), Buffer.from('CmnD')]);
const MAGIC_OFFSET = 2;
const COUNT_SIZE = 4;
const ENTRY = { data: 4, size: 8 } as const;
const ITEM_ALIGNMENT = 16;

/** Rules for breaking text and for spelling numbers stay whole: they are small, and languages use one another's. */
const LOCALE_ITEM = /^(?:(?:coll|curr|lang|region|unit|zone)\/)?(?!res_index)([a-z]{2,3}(?:_\w*)?)\.res$/;

/** What nothing in Node leads to: transliteration, StringPrep, and the large encodings that TextDecoder lacks. */
const UNREACHABLE = [
  /^translit\/|\.spp$/,
  /^(icu-internal-|cns-|euc-tw-|iso-ir-165|lmb-)/,
  /^ibm-(93\d|949|954|964|1364|1371|1375|1383|1388|1390|1399|5471|5478|16684|33722)_/,
];

/** Languages whose data inherits from another's, or is found under an older code too. */
const KIN: Readonly<Record<string, readonly string[]>> = {
  ...{ nb: ['no'], nn: ['no'], no: ['nb', 'nn'], ht: ['fr'], yue: ['zh'], ars: ['ar'] },
  ...{ he: ['iw'], id: ['in'], yi: ['ji'], ro: ['mo'], sr: ['sh'], fil: ['tl'] },
};

interface Item {
  readonly name: string;
  readonly nameOffset: number;
  readonly start: number;
}

const languageOf = (locale: string): string => locale.split('_')[0] as string;

function readPackage(image: Buffer): { table: number; items: Item[] } {
  for (let at = image.indexOf(PACKAGE_MAGIC); at >= 0; at = image.indexOf(PACKAGE_MAGIC, at + 1)) {
    const table = at - MAGIC_OFFSET + image.readUInt16LE(at - MAGIC_OFFSET);
    const items = Array.from({ length: image.readUInt32LE(table) }, (_, index) => {
      const entry = table + COUNT_SIZE + index * ENTRY.size;
      const nameOffset = image.readUInt32LE(entry);
      const name = readCString(image, table + nameOffset).replace(/^[^/]*\//, '');
      return { name, nameOffset, start: table + image.readUInt32LE(entry + ENTRY.data) };
    });
    if (items.length > 0) return { table, items };
  }
  throw new BuildError('This Node holds no locale data of its own to trim.', 'Leave out --locales.');
}

/** In ICU's spelling, such as "pt_BR", or undefined if it is no language tag. */
function icuName(written: string): string | undefined {
  try {
    return new Intl.Locale(written.replaceAll('_', '-')).baseName?.replaceAll('-', '_');
  } catch {
    return undefined;
  }
}

/** English always stays, since it is what a system without a language of its own gets. */
function languagesToKeep(locales: readonly string[], items: readonly Item[]): Set<string> {
  const languages = locales.map((written) => {
    const locale = icuName(written);
    if (locale && items.some(({ name }) => name === `${locale}.res`)) return languageOf(locale);
    throw new BuildError(
      `Node has no locale "${written}".`,
      'Give --locales the codes of languages, such as en,de,ja. Each keeps all its regions.',
    );
  });
  return new Set(['en', ...languages.flatMap((language) => [language, ...(KIN[language] ?? [])])]);
}

/** Packs what `locales` need into the front of Node's data, in place. Returns the rest, which is now zeros. */
export function trimLocales(image: Buffer, locales: readonly string[]): Range {
  const { table, items } = readPackage(image);
  const languages = languagesToKeep(locales, items);
  const keeps = (locale: string): boolean => languages.has(languageOf(locale));
  let [count, position] = [0, (items[0] as Item).start];
  const list = ({ nameOffset }: Item, start: number): void => {
    const entry = table + COUNT_SIZE + ENTRY.size * count++;
    image.writeUInt32LE(nameOffset, entry);
    image.writeUInt32LE(start - table, entry + ENTRY.data);
  };
  // Nothing tells the last item's length, so it stays where it is.
  const last = items.at(-1) as Item;
  for (const [index, item] of items.slice(0, -1).entries()) {
    if (UNREACHABLE.some((pattern) => pattern.test(item.name))) continue;
    const bytes = image.subarray(item.start, items[index + 1]?.start);
    if (/(^|\/)res_index\.res$/.test(item.name)) filterLocaleIndex(bytes, keeps);
    // Were it just gone, a system set to that language would get the bare root locale, whose January is "M01".
    const locale = LOCALE_ITEM.exec(item.name)?.[1];
    const content = locale && !keeps(locale) && bytes.length > ALIAS_OF_ENGLISH.length ? ALIAS_OF_ENGLISH : bytes;
    list(item, position);
    position += alignUp(content.copy(image, position), ITEM_ALIGNMENT);
  }
  list(last, last.start);
  image.writeUInt32LE(count, table);
  image.fill(0, position, last.start);
  return { start: position, end: last.start };
}
