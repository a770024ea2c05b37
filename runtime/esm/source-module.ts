// Links and runs one ES module in the form that compile/es-module.ts gives it.
import type { Imported, ModuleShape } from '../archive/code-entry';
import { resolveExport, throughStars } from './exports';
import { emptyNamespace, type LinkedModule, type Namespace, type Setter } from './linked-module';

type Steps = Generator<void> | AsyncGenerator<void>;

export interface ModuleHooks {
  connect(setters: Setter[], getters: (() => unknown)[]): void;
  changed(getter: number, result: unknown): unknown;
}

/** Calls `setter` with each value that an export takes. False if the name leads nowhere, or to two places. */
export function watchExport(module: LinkedModule, name: string | null, setter: Setter): boolean {
  const found = resolveExport(module, name);
  if (found === 'ambiguous') return false;
  for (const [origin, key] of found) {
    if (key === null) setter(origin.namespace());
    else origin.watchOwn(key, setter);
  }
  return found.length > 0;
}

export class SourceModule implements LinkedModule {
  dependencies: LinkedModule[] = [];
  readonly exported: Map<string, number | Imported>;
  readonly #hoisted: Set<number>;
  readonly #watchers: Setter[][] = [];
  #steps: Steps | undefined;
  #setters: Setter[] = [];
  #getters: (() => unknown)[] = [];
  #namespace: Namespace | undefined;
  #state: 'new' | 'evaluating' | 'done' | Promise<void> | { error: unknown } = 'new';

  constructor(
    readonly url: string,
    readonly file: string,
    readonly shape: ModuleShape,
  ) {
    this.exported = new Map(shape.exports);
    this.#hoisted = new Set(shape.hoisted);
  }

  /** True from when it is linked until its top-level `await` is over. */
  get isAwaiting(): boolean {
    return this.shape.awaits && this.#state !== 'done';
  }

  /** `call` calls the compiled function. */
  instantiate(call: (hooks: ModuleHooks) => unknown): void {
    const begin = call({
      connect: (setters, getters) => {
        this.#setters = setters;
        this.#getters = getters;
      },
      changed: (getter, result) => {
        for (const setter of this.#watchers[getter] ?? []) setter(this.#getters[getter]?.());
        return result;
      },
    }) as () => Steps;
    this.#steps = begin();
    this.#steps.next();
  }

  /** Call it when every module of the graph is instantiated. */
  link(): void {
    for (const [position, [request, name]] of this.shape.imports.entries())
      watchExport(this.dependencies[request] as LinkedModule, name, this.#setters[position] as Setter);
  }

  #publish(getter: number, setter: Setter): void {
    try {
      setter(this.#getters[getter]?.());
    } catch {
      // The variable's declaration hasn't run yet, and will announce its value when it does.
    }
  }

  watchOwn(getter: number, setter: Setter): void {
    this.#watchers[getter] ??= [];
    this.#watchers[getter].push(setter);
    if (this.#state !== 'new' || this.#hoisted.has(getter)) this.#publish(getter, setter);
  }

  ownNames(): Iterable<string> {
    return this.exported.keys();
  }

  namespace(): Namespace {
    if (!this.#namespace) {
      this.#namespace = emptyNamespace();
      this.#fillNamespace();
    }
    return this.#namespace;
  }

  /** Runs again after the dependencies, since only then are the names from CommonJS modules known. */
  #fillNamespace(): void {
    const namespace = this.#namespace;
    if (!namespace) return;
    const names = [...throughStars<LinkedModule>(this)].flatMap((module) => [...module.ownNames()]);
    for (const name of names.sort()) {
      if (name in namespace) continue;
      namespace[name] = undefined;
      if (!watchExport(this, name, (value) => Reflect.set(namespace, name, value))) delete namespace[name];
    }
    if (this.#state === 'done') Object.seal(namespace);
  }

  #finish(): void {
    this.#state = 'done';
    this.#watchers.forEach((setters, getter) => {
      for (const setter of setters) this.#publish(getter, setter);
    });
    if (this.#namespace) Object.seal(this.#namespace);
  }

  /** No dependency awaits: such a graph is left to Node. */
  evaluate(isAlone = false): Promise<void> | undefined {
    const state = this.#state;
    if (state instanceof Promise) return state;
    if (typeof state === 'object') throw state.error;
    if (state !== 'new') return undefined;
    this.#state = 'evaluating';
    try {
      for (const dependency of this.dependencies) if (!isAlone || !dependency.shape) dependency.evaluate();
      if (this.shape.stars.length > 0) this.#fillNamespace();
      const step = this.#steps?.next();
      if (!(step instanceof Promise)) return void this.#finish();
      this.#state = step.then(() => this.#finish());
      return this.#state;
    } catch (error) {
      this.#state = { error };
      throw error;
    }
  }
}
