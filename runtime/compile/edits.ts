import type { AnyNode } from 'acorn';
import { parentOf } from './syntax-tree';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Orders the edits at one position. */
  readonly rank: number;
}

const ENDS_WITH_SEMICOLON = /^((Expression|Return|Throw)Statement|VariableDeclaration|PropertyDefinition)$/;
const SEMICOLON_RANK = 0;

/** Small changes to a source text that leave every line where it is. */
export class Edits {
  readonly #edits: Edit[] = [];
  readonly #terminated = new Set<number>();

  constructor(private readonly source: string) {}

  get isEmpty(): boolean {
    return this.#edits.length === 0;
  }

  /** What follows the range keeps its line, and its column too if the text fits. */
  replace(start: number, end: number, text: string): void {
    const blank = this.source.slice(start, end).replace(/[^\n\r\u2028\u2029]/g, ' ');
    const room = /^ */.exec(blank)?.[0].length ?? 0;
    const padded = text + blank.slice(Math.min(room, text.length));
    this.#edits.push({ start, end, text: padded, rank: Number.MAX_SAFE_INTEGER });
  }

  /** Wrap an outer range before the ranges inside it. */
  wrap(start: number, end: number, before: string, after: string): void {
    const depth = this.#edits.length + 1;
    this.#edits.push({ start, end: start, text: before, rank: depth }, { start: end, end, text: after, rank: -depth });
  }

  /** Where a statement ends with `node` and has no semicolon, text added there could join it to the next line. */
  terminate(node: AnyNode): void {
    for (let outer: AnyNode | undefined = node; outer?.end === node.end; outer = parentOf(outer)) {
      if (!ENDS_WITH_SEMICOLON.test(outer.type) || this.#terminated.has(node.end)) continue;
      const holder = parentOf(outer) as AnyNode;
      if (holder.type.startsWith('For') && 'body' in holder && holder.body !== outer) continue;
      this.#terminated.add(node.end);
      this.#edits.push({ start: node.end, end: node.end, text: ';', rank: SEMICOLON_RANK });
    }
  }

  toString(): string {
    let position = 0;
    let result = '';
    for (const edit of this.#edits.sort((one, other) => one.start - other.start || one.rank - other.rank)) {
      result += this.source.slice(position, edit.start) + edit.text;
      position = edit.end;
    }
    return result + this.source.slice(position);
  }
}
