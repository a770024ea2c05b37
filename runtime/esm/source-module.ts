// Links and runs one ES module in the form that compile/es-module.ts gives it.
import type { Imported, ModuleShape } from '../compile/module-shape';
import { emptyNamespace, type LinkedModule, type Namespace, type Setter } from './linked-module';

type Steps = Generator<void> | AsyncGenerator<void>;

interface Stars {
  readonly declared: Map<string, SourceModule>;
  readonly foreign: LinkedModule[];
}

export interface ModuleHooks {
  connect(setters: Setter[], getters: (() => unknown)[]): void;
  changed(getter: number, result: unknown): unknown;
}

export class SourceModule implements LinkedModule {
  dependencies: LinkedModule[] = [];
  readonly awaits: boolean;
  readonly requests: string[];
  readonly #shape: ModuleShape;
  readonly #exports: Map<string, number | Imported>;
  readonly #hoisted: Set<number>;
  readonly #steps: Steps;
  readonly #watchers: Setter[][] = [];
  #setters: Setter[] = [];
  #getters: (() => unknown)[] = [];
  #stars: Stars | undefined;
  #namespace: Namespace | undefined;
  #state: 'new' | 'evaluating' | 'done' | Promise<void> | { error: unknown } = 'new';

  /** `instantiate` calls the compiled function. */
  constructor(
    readonly url: string,
    instantiate: (hooks: ModuleHooks) => unknown,
  ) {
    const [shape, begin] = instantiate({
      connect: (setters, getters) => {
        this.#setters = setters;
        this.#getters = getters;
      },
      changed: (getter, result) => {
        for (const setter of this.#watchers[getter] ?? []) setter(this.#getters[getter]?.());
        return result;
      },
    }) as [ModuleShape, () => Steps];
    this.#shape = shape;
    this.awaits = shape.awaits;
    this.requests = shape.requests;
    this.#exports = new Map(shape.exports);
    this.#hoisted = new Set(shape.hoisted);
    this.#steps = begin();
    this.#steps.next();
  }

  /** Call it when every module of the graph has its dependencies. */
  link(): void {
    this.#shape.imports.forEach((imported, position) => {
      if (this.#follow(imported, this.#setters[position] as Setter)) return;
      const [request, name] = imported;
      throw new SyntaxError(
        `The requested module '${this.requests[request]}' does not provide an export named '${name}'`,
      );
    });
  }

  #follow([request, name]: Imported, setter: Setter, visited?: string[]): boolean {
    const dependency = this.dependencies[request] as LinkedModule;
    if (name !== null) return dependency.watch(name, setter, visited);
    setter(dependency.namespace());
    return true;
  }

  #publish(getter: number, setter: Setter): void {
    try {
      setter(this.#getters[getter]?.());
    } catch {
      // The variable's declaration hasn't run yet, and will announce its value when it does.
    }
  }

  watch(name: string, setter: Setter, visited: string[] = []): boolean {
    const source = this.#exports.get(name);
    if (typeof source === 'number') {
      this.#watchers[source] ??= [];
      this.#watchers[source].push(setter);
      if (this.#state !== 'new' || this.#hoisted.has(source)) this.#publish(source, setter);
      return true;
    }
    if (source) {
      // A name that is passed on in a circle leads nowhere.
      const step = `${this.url} ${name}`;
      return !visited.includes(step) && this.#follow(source, setter, [...visited, step]);
    }
    if (name === 'default') return false;
    // A CommonJS module may turn out to have any name, so those are asked if no ES module declares this one.
    const { declared, foreign } = this.#throughStars();
    const origin = declared.get(name);
    return (origin ? [origin] : foreign).filter((module) => module.watch(name, setter, visited)).length > 0;
  }

  /** All that `export *` leads to, at any depth. */
  #throughStars(): Stars {
    if (this.#stars) return this.#stars;
    const stars: Stars = { declared: new Map(), foreign: [] };
    const seen = new Set<LinkedModule>();
    const visit = (module: LinkedModule): void => {
      if (seen.has(module)) return;
      seen.add(module);
      if (!(module instanceof SourceModule)) {
        stars.foreign.push(module);
        return;
      }
      for (const name of module.#exports.keys()) if (!stars.declared.has(name)) stars.declared.set(name, module);
      for (const request of module.#shape.stars) visit(module.dependencies[request] as LinkedModule);
    };
    visit(this);
    this.#stars = stars;
    return stars;
  }

  names(): string[] {
    const { declared, foreign } = this.#throughStars();
    const names = [...declared.keys(), ...foreign.flatMap((module) => module.names())];
    return names.filter((name) => name !== 'default' || this.#exports.has(name));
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
    for (const name of this.names().sort()) {
      if (name in namespace) continue;
      namespace[name] = undefined;
      this.watch(name, (value) => Reflect.set(namespace, name, value));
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

  #run(): Promise<void> | undefined {
    if (this.#shape.stars.length > 0) this.#fillNamespace();
    const step = this.#steps.next();
    if (step instanceof Promise) return step.then(() => this.#finish());
    this.#finish();
    return undefined;
  }

  evaluate(): Promise<void> | undefined {
    const state = this.#state;
    if (state instanceof Promise) return state;
    if (typeof state === 'object') throw state.error;
    if (state !== 'new') return undefined;
    this.#state = 'evaluating';
    try {
      const pending = this.dependencies.map((dependency) => dependency.evaluate()).filter(Boolean);
      const running = pending.length > 0 ? Promise.all(pending).then(() => this.#run()) : this.#run();
      if (running) this.#state = running;
      return running;
    } catch (error) {
      this.#state = { error };
      throw error;
    }
  }
}
