// What happens before the main module runs: the start script, --node-option and --env, as the build understood them.

/** `$NAME`, or `${NAME:-fallback}`. */
export interface Variable {
  readonly name: string;
  readonly fallback?: string;
}

/** A word of a start script. Its variables are those of the machine that runs the executable. */
export type Word = readonly (string | Variable)[];

export interface Preload {
  readonly flag: '--require' | '--import' | '--loader';
  /** As it was written. */
  readonly specifier: string;
  /** The module's path in the archive. A built-in or an external module has none. */
  readonly path?: string;
}

export interface StartUp {
  /** From --env, and what npm tells a script. The real environment wins. */
  readonly defaults: Record<string, string>;
  /** The start script's own assignments, in order. As in a shell, they win over the real environment. */
  readonly variables: [name: string, value: Word][];
  /** Paths as they were written. They fill in what the real environment and `variables` leave unset, and beat `defaults`. */
  readonly envFiles: { readonly file: string; readonly isOptional: boolean }[];
  readonly preloads: Preload[];
  /** They come before the user's arguments. */
  readonly args: Word[];
}

type Environment = Readonly<Record<string, string | undefined>>;

export function expand(word: Word, env: Environment): string {
  return word.map((part) => (typeof part === 'string' ? part : env[part.name] || (part.fallback ?? ''))).join('');
}

/** A word that is only unset variables is no argument. Quotes count as text, even if it is empty. */
export function expandAll(words: readonly Word[], env: Environment): string[] {
  const isKept = (word: Word): boolean => word.some((part) => typeof part === 'string') || expand(word, env) !== '';
  return words.filter(isKept).map((word) => expand(word, env));
}
