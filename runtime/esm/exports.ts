// Finds where an exported name comes from, by the language's rules. The build checks with it, and the linker links.
import type { Imported, ModuleShape } from '../archive/code-entry';

/** A module of any format. Only an ES module has a shape, and dependencies in the order of its requests. */
export interface Exporter<Self> {
  readonly shape?: ModuleShape;
  readonly exported?: ReadonlyMap<string, number | Imported>;
  readonly dependencies: readonly Self[];
}

/** A getter's position in an ES module, a name in another kind of module, or null for the namespace. */
export type Binding<Module> = readonly [module: Module, key: number | string | null];

const isDeclared = <Module extends Exporter<Module>>([module, key]: Binding<Module>): boolean =>
  module.shape !== undefined || key === null;

/** `visited` holds the modules that have been asked for each name. */
function collect<Module extends Exporter<Module>>(
  module: Module,
  name: string | null,
  visited: Map<string, Set<Module>>,
): Binding<Module>[] {
  if (name === null || !module.shape) return [[module, name]];
  const source = module.exported?.get(name);
  if (typeof source === 'number') return [[module, source]];
  const asked = visited.get(name) ?? new Set();
  if (asked.has(module)) return [];
  visited.set(name, asked.add(module));
  if (source) return collect(module.dependencies[source[0]] as Module, source[1], visited);
  const stars = name === 'default' ? [] : module.shape.stars;
  return stars.flatMap((request) => collect(module.dependencies[request] as Module, name, visited));
}

/**
 * Empty if there is no such export. CommonJS may turn out to have any name, so every such module that `export *`
 * leads to is given, unless an ES module declares the name.
 */
export function resolveExport<Module extends Exporter<Module>>(
  module: Module,
  name: string | null,
): Binding<Module>[] | 'ambiguous' {
  const own = name === null ? undefined : module.exported?.get(name);
  if (typeof own === 'number') return [[module, own]];
  const found = collect(module, name, new Map());
  const [first, ...others] = found.filter(isDeclared);
  if (!first) return found;
  return others.some(([other, key]) => other !== first[0] || key !== first[1]) ? 'ambiguous' : [first];
}

/** The module, and all that its `export *` leads to. */
export function throughStars<Module extends Exporter<Module>>(root: Module): Set<Module> {
  const modules = new Set([root]);
  for (const module of modules)
    for (const request of module.shape?.stars ?? []) modules.add(module.dependencies[request] as Module);
  return modules;
}

/** The first import or re-export of an ES module that leads nowhere, or to two places. */
export function findBrokenImport<Module extends Exporter<Module>>(
  module: Module,
): { request: number; name: string; isAmbiguous: boolean } | undefined {
  const { imports = [], exports = [] } = module.shape ?? {};
  const passedOn = exports.flatMap(([, source]) => (typeof source === 'number' ? [] : [source]));
  for (const [request, name] of [...imports, ...passedOn]) {
    const found = resolveExport(module.dependencies[request] as Module, name);
    if (found === 'ambiguous' || found.length === 0)
      return { request, name: name as string, isAmbiguous: found === 'ambiguous' };
  }
  return undefined;
}
