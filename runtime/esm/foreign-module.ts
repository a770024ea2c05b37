import { emptyNamespace, type LinkedModule, type Namespace, type Setter } from './linked-module';

/**
 * "converted": TypeScript that was written as an ES module, and compiled to CommonJS.
 * "native": an ES module that Node's loader has, whose value is its namespace.
 */
export type ForeignKind = 'commonjs' | 'converted' | 'json' | 'native';

const NAMES_MODULE_EXPORTS = Number.parseInt(process.versions.node, 10) >= 23;

/** A module that isn't compiled for the linker, such as CommonJS or a built-in. Its exports are known once it has run. */
export class ForeignModule implements LinkedModule {
  readonly dependencies = [];
  readonly #watchers: [string, Setter][] = [];
  #outcome: { value: unknown } | undefined;
  #namespace: Namespace | undefined;

  constructor(
    readonly url: string,
    readonly kind: ForeignKind,
    private readonly load: () => unknown,
  ) {}

  /** Whether this name stands for the module's value as a whole. */
  #isWhole(name: string): boolean {
    const hasOwnDefault =
      this.kind === 'native' || (this.kind === 'converted' && Object(this.#outcome?.value).__esModule);
    return !hasOwnDefault && (name === 'default' || name === 'module.exports');
  }

  #publish(name: string, setter: Setter): void {
    const value = this.#outcome?.value;
    if (this.#isWhole(name)) setter(value);
    else if (name in Object(value)) setter((value as Namespace)[name]);
  }

  /** Reads the exports again, as `module.syncBuiltinESMExports()` asks. */
  refresh(): void {
    if (this.#outcome) for (const [name, setter] of this.#watchers) this.#publish(name, setter);
  }

  watchOwn(name: string, setter: Setter): void {
    this.#watchers.push([name, setter]);
    if (this.#outcome) this.#publish(name, setter);
  }

  ownNames(): string[] {
    if (!this.#outcome) return [];
    const { value } = this.#outcome;
    if (!this.#isWhole('default')) return Object.keys(value as Namespace);
    const own = this.kind !== 'json' && Object(value) === value && !Array.isArray(value) ? (value as Namespace) : {};
    const hidden = Object.hasOwn(own, '__esModule') ? ['__esModule'] : [];
    const whole =
      NAMES_MODULE_EXPORTS && this.kind === 'commonjs' && this.url.startsWith('file:') ? ['module.exports'] : [];
    return [...new Set([...Object.keys(own), ...hidden, ...whole, 'default'])];
  }

  namespace(): Namespace {
    if (this.kind === 'native' && this.#outcome) return this.#outcome.value as Namespace;
    if (!this.#namespace) {
      this.#namespace = emptyNamespace();
      this.#fillNamespace();
    }
    return this.#namespace;
  }

  #fillNamespace(): void {
    const namespace = this.#namespace;
    if (!namespace || !this.#outcome) return;
    const value = this.#outcome.value as Namespace;
    for (const name of this.ownNames().sort()) {
      // A getter may load an optional package or print a deprecation, so it runs only when its name is used.
      const isLazy = !this.#isWhole(name) && Object.getOwnPropertyDescriptor(value, name)?.get;
      if (isLazy) Object.defineProperty(namespace, name, { enumerable: true, get: () => value[name] });
      else this.watchOwn(name, (current) => Reflect.set(namespace, name, current));
    }
    Object.seal(namespace);
  }

  evaluate(): undefined {
    if (this.#outcome) return;
    const value = this.load();
    this.#outcome ??= { value };
    this.refresh();
    this.#fillNamespace();
  }
}
