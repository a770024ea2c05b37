export type Setter = (value: unknown) => void;
export type Namespace = Record<string, unknown>;

/** A module as `import` sees it. */
export interface LinkedModule {
  readonly url: string;
  readonly dependencies: readonly LinkedModule[];
  /** True if evaluating it takes a promise. */
  readonly awaits: boolean;
  /** Calls `setter` with each value that the export takes. False if there is no such export. */
  watch(name: string, setter: Setter, visited?: string[]): boolean;
  /** The exported names that are known by now. */
  names(): string[];
  namespace(): Namespace;
  /** Returns a promise only if it has to wait. */
  evaluate(): Promise<void> | undefined;
}

export function emptyNamespace(): Namespace {
  return Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } });
}

export function graphAwaits(root: LinkedModule): boolean {
  const graph = new Set([root]);
  for (const module of graph) {
    if (module.awaits) return true;
    for (const dependency of module.dependencies) graph.add(dependency);
  }
  return false;
}
