// Prepares JavaScript for the baked loader. The build does so for baked modules, and the executable for code that is
// made as it runs.
import type { CodeDescription, ModuleFormat } from '../archive/code-entry';
import { withImporter } from '../archive/wrappers';
import { Edits } from './edits';
import { compileEsModule } from './es-module';
import { rewriteImportKeyword } from './import-keyword';
import { lexScript } from './lex-script';
import { parse, type SyntaxTree } from './syntax-tree';

export { lexScript };

export interface Compiled extends Pick<CodeDescription, 'format' | 'shape'> {
  /** Undefined if the source runs as it is. */
  readonly code: string | undefined;
}

export function compileTree(tree: SyntaxTree, hybrid = false): Compiled {
  if (tree.format === 'module') return { format: 'module', ...compileEsModule(tree, hybrid) };
  const edits = new Edits(tree.source);
  for (const node of tree.nodes) rewriteImportKeyword(node, tree, edits);
  return { format: 'commonjs', code: edits.isEmpty ? undefined : String(edits) };
}

/** V8 has the last word on code that does not parse, and reports its mistakes as Node does. */
export function compileFile(source: string, format: ModuleFormat | undefined): Compiled {
  const lexed = format === 'module' ? 'module' : lexScript(source);
  if (Array.isArray(lexed) && (format || !/\bawait\b/.test(source)))
    return { format: 'commonjs', code: withImporter(source, lexed) };
  try {
    return compileTree(parse(source, format));
  } catch {
    return { format: format ?? (lexed === 'module' ? 'module' : 'commonjs'), code: undefined };
  }
}

/** Undefined for a valid ES module. */
export function syntaxProblemOf(source: string): string | undefined {
  try {
    parse(source, 'module');
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
