// Fails the build for an ES module that every start needs, and that Node would refuse to link.
import type { Imported, ModuleShape } from '../../../runtime/archive/code-entry';
import { type Exporter, findBrokenImport } from '../../../runtime/esm/exports';
import { NEEDS_COMPILING } from '../../../runtime/modules/resolver';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import type { Project } from '../project/project';
import { type Modules, REACH, type TracedModule } from './module-graph';

interface Linkable extends Exporter<Linkable> {
  readonly shape?: ModuleShape;
  readonly exported?: Map<string, number | Imported>;
  dependencies: Linkable[];
}

/** Any name may be in a module of another format, or one that wasn't read. */
const UNKNOWN: Linkable = { dependencies: [] };

function failure(module: TracedModule, request: number, cause: string, remedy: string): BuildError {
  const specifier = module.shape?.requests[request];
  const line = module.facts.loads.find(({ pattern }) => pattern === specifier)?.line ?? 1;
  return new BuildError(`${shownPath(module.source.file)}:${line}: "${specifier}" ${cause}.`, remedy);
}

function checkAttributes(module: TracedModule, { requests, json, needsNode }: ModuleShape, isLenient: boolean): void {
  for (const [request, specifier] of requests.entries()) {
    const isJson = module.imported.get(specifier)?.endsWith('.json');
    if (isJson === false && json.includes(request))
      throw failure(module, request, "is imported with type: 'json', and is not JSON", 'Remove the attribute.');
    if (isJson && !json.includes(request) && (needsNode || !isLenient))
      throw failure(module, request, 'is JSON, and is not imported as that', "Add: with { type: 'json' }");
  }
}

export function checkLinks({ app, settings }: Project, traced: Modules): void {
  const modules = [...traced.values()];
  // Hooks may give any module other exports.
  if (settings.startUp.preloads.length > 0 || modules.some(({ facts }) => facts.hooksImports)) return;
  const linkables = new Map<string | undefined, Linkable>();
  for (const { shape, source } of modules)
    if (shape) linkables.set(source.file, { shape, exported: new Map(shape.exports), dependencies: [] });
  for (const { shape, source, imported } of modules) {
    const linkable = linkables.get(source.file);
    if (shape && linkable)
      linkable.dependencies = shape.requests.map((request) => linkables.get(imported.get(request)) ?? UNKNOWN);
  }
  for (const module of modules) {
    const { shape, reach, source } = module;
    if (!shape || reach !== REACH.always) continue;
    checkAttributes(module, shape, NEEDS_COMPILING.test(source.file) || NEEDS_COMPILING.test(app.entry));
    const broken = findBrokenImport(linkables.get(source.file) as Linkable);
    if (broken?.isAmbiguous)
      throw failure(
        module,
        broken.request,
        `gets "${broken.name}" from more than one "export *"`,
        'Export it there by name, from the module that is meant.',
      );
    if (broken)
      throw failure(
        module,
        broken.request,
        `has no export named "${broken.name}"`,
        NEEDS_COMPILING.test(source.file)
          ? 'Check the name. If it is a type, write "type" before it.'
          : 'Check the name.',
      );
  }
}
