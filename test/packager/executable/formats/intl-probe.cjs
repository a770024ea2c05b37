// Prints a digest of what each locale named in the arguments gives, and one for each encoding.
const { createHash } = require('node:crypto');

const DATE = new Date(Date.UTC(2024, 0, 5, 15, 4, 5));
const WORDS = 'z ä a Z ch ll ñ å ö aa č ı İ ß ж я ა ع 阿 吧 あ 가 10 9'.split(' ');
const TEXT = 'Dr. Who; ภาษาไทย 今日は晴れ。👩‍👩‍👧';
const ENCODINGS =
  `utf-8 utf-16le utf-16be ibm866 koi8-r koi8-u macintosh x-mac-cyrillic gbk gb18030 big5 euc-jp iso-2022-jp
  shift_jis euc-kr iso-8859-8-i windows-874 x-user-defined`.split(/\s+/);
for (let part = 1; part <= 16; part++) ENCODINGS.push(`iso-8859-${part}`, `windows-${1249 + part}`);

const digest = (value) =>
  createHash('sha1')
    .update(JSON.stringify([value]))
    .digest('hex')
    .slice(0, 8);
const SERVICES = Object.getOwnPropertyNames(Intl).filter((name) => Intl[name].supportedLocalesOf);

function probe(locale) {
  const date = (options) => DATE.toLocaleString(locale, { dateStyle: 'full', timeStyle: 'full', ...options });
  const number = (options) => (-1234567.891).toLocaleString(locale, options);
  const name = (type, code) => new Intl.DisplayNames(locale, { type }).of(code);
  return {
    supported: SERVICES.filter((service) => Intl[service].supportedLocalesOf(locale).length > 0),
    dates: ['gregory', 'japanese', 'hebrew', 'islamic', 'persian'].map((calendar) =>
      date({ calendar, timeZone: 'Europe/Rome' }),
    ),
    numbers: [number(), number({ notation: 'compact', compactDisplay: 'long' }), number({ numberingSystem: 'arab' })],
    money: number({ style: 'currency', currency: 'JPY', currencyDisplay: 'name' }),
    units: number({ style: 'unit', unit: 'meter-per-second', unitDisplay: 'long' }),
    names: [name('language', 'fr'), name('region', 'JP'), name('script', 'Cyrl')],
    order: [undefined, 'phonebk', 'stroke'].map((collation) =>
      WORDS.toSorted(new Intl.Collator(locale, { collation }).compare),
    ),
    search: WORDS.toSorted(new Intl.Collator(locale, { usage: 'search' }).compare),
    relative: new Intl.RelativeTimeFormat(locale, { numeric: 'auto' }).format(-1, 'day'),
    list: new Intl.ListFormat(locale).format(WORDS),
    plural: [0, 1, 2, 5].map((count) => new Intl.PluralRules(locale).select(count)),
    duration: Intl.DurationFormat && new Intl.DurationFormat(locale, { style: 'long' }).format({ hours: 2 }),
    segments: ['grapheme', 'word', 'sentence'].map((granularity) =>
      Array.from(new Intl.Segmenter(locale, { granularity }).segment(TEXT), ({ index }) => index),
    ),
  };
}

/** Every pair of bytes, also in the longer forms of GB18030 and EUC-JP, and behind each escape of ISO-2022-JP. */
function decodeAll(encoding) {
  const pairs = Array.from({ length: 2 ** 16 }, (_, pair) => String.fromCharCode(pair >> 8, pair % 256));
  const starts = ['', '\x8f', '\x81\x30', '\x1b$B', '\x1b(I', '\x1b$(D'];
  const bytes = Buffer.from(starts.map((start) => start + pairs.join(`\n${start}`)).join(), 'latin1');
  try {
    return new TextDecoder(encoding).decode(bytes);
  } catch (error) {
    return error.code;
  }
}

const report = {};
for (const locale of process.argv.slice(2).filter((word) => word !== 'encodings')) {
  for (const [topic, value] of Object.entries(probe(locale))) report[`${locale} ${topic}`] = digest(value);
}
if (process.argv.includes('encodings')) {
  for (const encoding of ENCODINGS) report[encoding] = digest(decodeAll(encoding));
  const lists = ['calendar', 'currency', 'numberingSystem', 'timeZone', 'unit'].map(Intl.supportedValuesOf);
  report.unicode = digest([
    lists,
    new URL('http://Bücher.例え').host,
    'ﬁ①'.normalize('NFKC'),
    /\p{RGI_Emoji}/v.exec(TEXT),
  ]);
}
console.log(JSON.stringify(report));
