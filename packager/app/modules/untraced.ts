// Prepares the JavaScript that is baked although nothing was seen to load it, so that no start has to parse it.
import { IS_JAVASCRIPT } from '../../../runtime/modules/baked-code';
import { isBuildError } from '../../messages/errors';
import { type Findings, REACH, type TracedModule } from '../findings';
import { readModule } from './read-module';
import type { ModuleTracer } from './trace-module';

/** Returns those that can't run as they are. */
export async function skimUntraced(findings: Findings, tracer: ModuleTracer): Promise<TracedModule[]> {
  const modules: TracedModule[] = [];
  for (const [file, source] of findings.files) {
    if (!IS_JAVASCRIPT.test(file) || findings.modules.has(file)) continue;
    try {
      const read = await readModule(
        source,
        { format: tracer.formatOf(file), isOwn: false, isSkimmed: true },
        findings.given.cache,
      );
      if ('message' in read || (read.format === 'commonjs' && !read.code && !read.importsAt)) continue;
      modules.push({ ...read, source, reach: REACH.unnamed, required: new Map(), imported: new Map() });
    } catch (error) {
      // A template may lie beside a package.json that is one too.
      if (!isBuildError(error)) throw error;
    }
  }
  return modules;
}
