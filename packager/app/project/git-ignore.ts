// Reads .gitignore files as git does, with or without a repository.
import fs from 'node:fs';
import path from 'node:path';
import type { Ignore } from 'ignore';
import { ancestorsOf, isInside, statOf, withSlashes } from '../../disk/paths';
import { decodeText } from '../../disk/text-file';

/** Rewrites a line of the .gitignore in `base`, so that it means the same in the one at the top. */
function fromTop(line: string, base: string): string {
  const [, not = '', pattern = ''] = /^(!?)(.*)$/s.exec(line) ?? [];
  if (base === '' || line.startsWith('#') || pattern.trim() === '') return line;
  const isAnchored = pattern.trimEnd().slice(0, -1).includes('/');
  return `${not}/${base.replace(/[\\*?[\]]/g, '\\$&')}/${isAnchored ? pattern.replace(/^\//, '') : `**/${pattern}`}`;
}

function newRules(): Ignore {
  const ignore: typeof import('ignore') = require('ignore');
  return ignore({ ignorecase: false, allowRelativePaths: true });
}

export class GitIgnore {
  readonly #top: string;
  readonly #read = new Set<string>();
  #rules: Ignore | undefined;

  /** Rules that ignore the `app` folder itself are for a project around it, and don't count. */
  constructor(
    project: string,
    private readonly app: string,
  ) {
    this.#top = ancestorsOf(project).find((folder) => statOf(path.join(folder, '.git'))) ?? project;
    this.#add(path.join(this.#top, '.git/info/exclude'), this.#top);
  }

  #relative(file: string): string {
    return withSlashes(file.slice(this.#top.length)).replace(/^\//, '').normalize('NFC');
  }

  #add(file: string, folder: string): void {
    if (!statOf(file)?.isFile()) return;
    const text = decodeText(fs.readFileSync(file)).normalize('NFC');
    const lines = text.split(/\r\n?|\n/).map((line) => fromTop(line, this.#relative(folder)));
    const isAbove = folder !== this.app && isInside(this.app, folder);
    if (
      isAbove &&
      newRules()
        .add(lines)
        .ignores(`${this.#relative(this.app)}/`)
    )
      return;
    this.#rules = (this.#rules ?? newRules()).add(lines);
  }

  #readUpTo(folder: string): void {
    if (this.#read.has(folder)) return;
    this.#read.add(folder);
    if (folder !== this.#top) this.#readUpTo(path.dirname(folder));
    this.#add(path.join(folder, '.gitignore'), folder);
  }

  ignores(file: string, isFolder = false): boolean {
    if (file === this.#top || !isInside(file, this.#top)) return false;
    this.#readUpTo(path.dirname(file));
    return this.#rules?.ignores(this.#relative(file) + (isFolder ? '/' : '')) ?? false;
  }
}
