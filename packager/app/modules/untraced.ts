// Prepares the JavaScript that is baked although nothing was seen to load it, so that no start has to parse it.
import { IS_JAVASCRIPT } from '../../../runtime/modules/baked-code';
import { isBuildError } from '../../messages/errors';
import { type Findings, REACH, type TracedModule } from '../findings';
import type { SyntaxProblem } from './compile-module';
import { type ReadModule, readModule } from './read-module';
import { NO_FACTS } from './syntax/fact-types';
import type { ModuleTracer } from './trace-module';

/** Returns those that can't run as they are. */
export async function skimUntraced(findings: Findings, tracer: ModuleTracer): Promise<TracedModule[]> {
  const modules: TracedModule[] = [];
  const traced = [...findings.modules.values()].filter(({ format }) => format === 'module');
  const usedAsModules = new Set(
    [findings.given.app.entry, ...traced.map(({ source }) => source.file)].map((file) => findings.packageOf(file)),
  );
  /** Many packages have a second form for `import`, which would be parsed in vain. If it is loaded after all, Node runs it. */
  function isSecondForm(file: string): boolean {
    const root = findings.packageOf(file);
    const json = findings.tree.packageIn(root);
    const hasScripts = json?.type !== 'module' || JSON.stringify(json.exports ?? '').includes('"require"');
    return hasScripts && !findings.isOwn(file) && !usedAsModules.has(root);
  }
  for (const [file, source] of findings.files) {
    if (!IS_JAVASCRIPT.test(file) || findings.modules.has(file)) continue;
    try {
      const format = tracer.formatOf(file);
      const read: ReadModule | SyntaxProblem =
        format === 'module' && isSecondForm(file)
          ? { format, facts: NO_FACTS }
          : await readModule(source, { format, isOwn: false, isSkimmed: true }, findings.given.cache);
      if ('message' in read || (read.format === 'commonjs' && !read.code && !read.importsAt)) continue;
      modules.push({ ...read, source, reach: REACH.unnamed, required: new Map(), imported: new Map() });
    } catch (error) {
      // A template may lie beside a package.json that is one too.
      if (!isBuildError(error)) throw error;
    }
  }
  return modules;
}
