import path from 'node:path';
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { BuildError } from '../../messages/errors';
import { didYouMean } from '../../messages/suggest';
import { readTextFile } from './text-file';

interface Source {
  readonly shownName: string;
  readonly lines: LineCounter;
  /** What each `*alias` stands for. */
  readonly aliases: Map<unknown, unknown>;
}

const MERGE_KEY = '<<';

/** A value in a YAML file that knows its name and line, so that a mistake in it can be pointed at. */
export class Entry {
  readonly #source: Source;
  readonly #node: unknown;
  readonly #offset: number;

  private constructor(
    source: Source,
    readonly key: string,
    node: unknown,
    place: unknown,
  ) {
    this.#source = source;
    this.#node = source.aliases.get(node) ?? node;
    this.#offset = (isNode(place) && place.range?.[0]) || 0;
    if (isAlias(this.#node)) this.fail(`"*${this.#node.source}" names no anchor.`, 'Put text with a * in quotes.');
  }

  static read(file: string): Entry {
    const source: Source = { shownName: path.relative('.', file), lines: new LineCounter(), aliases: new Map() };
    // The failsafe schema leaves every value as typed, so that a branch "1.10" doesn't become 1.1.
    const options = { schema: 'failsafe', lineCounter: source.lines, prettyErrors: false, uniqueKeys: false };
    const document = parseDocument(readTextFile(file), options);
    const [error] = document.errors;
    if (error) {
      const cause = `${source.shownName}:${source.lines.linePos(error.pos[0]).line}: ${error.message}.`;
      throw new BuildError(cause, 'Mend the YAML there. Indent with spaces, and quote text that holds ": " or " #".');
    }
    const anchors = new Map<string, unknown>();
    visit(document, {
      Node(_key, node): void {
        if (isAlias(node)) source.aliases.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
    return new Entry(source, path.basename(file), document.contents, document.contents);
  }

  fail(cause: string, remedy: string): never {
    const { shownName, lines } = this.#source;
    throw new BuildError(`${shownName}:${Math.max(1, lines.linePos(this.#offset).line)}: ${cause}`, remedy);
  }

  get isText(): boolean {
    return isScalar(this.#node);
  }

  get isList(): boolean {
    return isSeq(this.#node);
  }

  get isEmpty(): boolean {
    return isScalar(this.#node) ? this.#node.value === '' : !this.#node;
  }

  text(): string {
    if (this.isEmpty) this.fail(`"${this.key}" has no value.`, 'Give it one, or remove the line.');
    if (!isScalar(this.#node)) this.fail(`"${this.key}" must be one value.`, `Write it as "${this.key}: VALUE".`);
    const text = String(this.#node.value);
    if (text.includes('\0')) this.fail(`"${this.key}" holds a NUL character.`, 'Remove it.');
    return text;
  }

  refuse(remedy: string): never {
    this.fail(`"${this.key}" can't be ${JSON.stringify(this.text())}.`, remedy);
  }

  matching(pattern: RegExp, remedy: string): string {
    return pattern.test(this.text()) ? this.text() : this.refuse(remedy);
  }

  integer(min: number, max: number): number {
    const value = /^\d+$/.test(this.text()) ? Number(this.text()) : Number.NaN;
    return value >= min && value <= max ? value : this.refuse(`Give a whole number from ${min} to ${max}.`);
  }

  oneOf<Choice extends string>(choices: readonly Choice[]): Choice {
    return choices.find((choice) => choice === this.text()) ?? this.refuse(suggest(this.text(), choices));
  }

  boolean(): boolean {
    return this.oneOf(['true', 'false']) === 'true';
  }

  /** One value counts as a list of one. */
  list(): Entry[] {
    if (!isSeq(this.#node)) return [this];
    return this.#node.items.map((item) => new Entry(this.#source, this.key, item, item));
  }

  /** The entries of a mapping, with those that `<<` merges in. `merged` ends loops of anchors. */
  entries(merged = new Set<unknown>()): Map<string, Entry> {
    if (!isMap(this.#node)) this.fail(`"${this.key}" must hold settings.`, 'Write each on a line as "key: value".');
    const found = new Map<string, Entry>();
    if (merged.has(this.#node)) return found;
    merged.add(this.#node);
    for (const { key, value } of this.#node.items) {
      const entry = new Entry(this.#source, String(key), value, key);
      if (found.has(entry.key)) entry.fail(`"${entry.key}" is set twice.`, 'Remove one of them.');
      found.set(entry.key, entry);
    }
    const inherited = (found.get(MERGE_KEY)?.list() ?? []).flatMap((base) => [...base.entries(merged)]);
    found.delete(MERGE_KEY);
    for (const [key, entry] of inherited) if (!found.has(key)) found.set(key, entry);
    return found;
  }

  settings<Key extends string>(keys: readonly Key[]): Partial<Record<Key, Entry>> {
    const entries = this.entries();
    for (const [key, entry] of entries) {
      if (!keys.includes(key as Key)) entry.fail(`There is no setting "${key}" here.`, suggest(key, keys));
    }
    return Object.fromEntries(entries) as Partial<Record<Key, Entry>>;
  }

  lacks(key: string, example: string): never {
    this.fail(`"${this.key}" has no "${key}".`, `Add a line such as "${key}: ${example}".`);
  }
}

export function suggest(word: string, choices: readonly string[]): string {
  const meant = didYouMean(word, choices);
  return meant ? `Did you mean "${meant}"?` : `Choose from: ${choices.join(', ')}.`;
}
