import fs = require('node:fs');

/** A set of texts that only grows, which any number of processes share: a file with one JSON string on each line. */
export class Journal {
  #size = 0;
  #texts = new Set<string>();

  constructor(private readonly file: string) {}

  /** Valid until some process adds to it. */
  read(): ReadonlySet<string> {
    try {
      const size = fs.statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
      if (size === this.#size) return this.#texts;
      const lines = size === 0 ? [] : fs.readFileSync(this.file, 'utf8').split('\n');
      // A line that a kill cut short lacks its closing bracket.
      this.#texts = new Set(lines.filter((line) => line.endsWith('"]')).map((line) => JSON.parse(line)[0]));
      this.#size = size;
    } catch {
      // A data folder that this user can't read shows nothing.
    }
    return this.#texts;
  }

  add(texts: readonly string[]): void {
    const known = this.read();
    const lines = texts.filter((text) => !known.has(text)).map((text) => `\n${JSON.stringify([text])}`);
    if (lines.length > 0) fs.appendFileSync(this.file, lines.join(''));
  }
}
