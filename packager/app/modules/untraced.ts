// Prepares the JavaScript that is baked although nothing was seen to load it, so that no start has to parse it.
import { IS_JAVASCRIPT } from '../../../runtime/modules/baked-code';
import type { DiskFile } from '../../disk/disk-file';
import { isBuildError } from '../../messages/errors';
import { isOwn } from '../disk-tree';
import type { Project } from '../project/project';
import type { SyntaxProblem } from './compile-module';
import { type Modules, newImporter, REACH, type TracedModule } from './module-graph';
import { type ReadModule, readModule } from './read-module';
import { NO_FACTS } from './syntax/fact-types';
import type { ModuleTracer } from './trace-module';

/** Returns those that can't run as they are. */
export async function skimUntraced(
  project: Project,
  known: Modules,
  files: ReadonlyMap<string, DiskFile>,
  tracer: ModuleTracer,
): Promise<TracedModule[]> {
  const modules: TracedModule[] = [];
  const traced = [...known.values()].filter(({ format }) => format === 'module');
  const usedAsModules = new Set(
    [project.app.entry, ...traced.map(({ source }) => source.file)].map((file) => project.packageOf(file)),
  );
  /** Many packages have a second form for `import`, which would be parsed in vain. If it is loaded after all, Node runs it. */
  function isSecondForm(file: string): boolean {
    const root = project.packageOf(file);
    const json = project.tree.packageIn(root);
    const hasScripts = json?.type !== 'module' || JSON.stringify(json.exports ?? '').includes('"require"');
    return hasScripts && !isOwn(file) && !usedAsModules.has(root);
  }
  for (const [file, source] of files) {
    if (!IS_JAVASCRIPT.test(file) || known.has(file)) continue;
    try {
      const format = tracer.formatOf(file);
      const read: ReadModule | SyntaxProblem =
        format === 'module' && isSecondForm(file)
          ? { format, facts: NO_FACTS }
          : await readModule(source, { format, isOwn: false, isSkimmed: true }, project.cache);
      if ('message' in read || (read.format === 'commonjs' && !read.code && !read.importsAt)) continue;
      modules.push({ ...read, ...newImporter(source, REACH.unnamed) });
    } catch (error) {
      // A template may lie beside a package.json that is one too.
      if (!isBuildError(error)) throw error;
    }
  }
  return modules;
}
