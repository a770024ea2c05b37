import type { Exporter } from './exports';

export type Setter = (value: unknown) => void;
export type Namespace = Record<string, unknown>;

/** A module as `import` sees it. */
export interface LinkedModule extends Exporter<LinkedModule> {
  readonly url: string;
  /** Calls `setter` with each value that one of its own bindings takes. */
  watchOwn(key: number | string, setter: Setter): void;
  /** The names that it declares or passes on by name, as far as they are known by now. */
  ownNames(): Iterable<string>;
  namespace(): Namespace;
  /** Returns a promise only if it has a top-level `await`. With `isAlone`, the ES modules that it imports are not run. */
  evaluate(isAlone?: boolean): Promise<void> | undefined;
}

export function emptyNamespace(): Namespace {
  return Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
}
