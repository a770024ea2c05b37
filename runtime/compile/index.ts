// Prepares JavaScript for the baked loader. The build does so for each module it finds; the executable for the rest.
import type { ModuleFormat } from '../archive/code-entry';
import { Edits } from './edits';
import { compileEsModule } from './es-module';
import { rewriteImportKeyword } from './import-keyword';
import { parse, type SyntaxTree } from './syntax-tree';

export interface Compiled {
  readonly format: ModuleFormat;
  /** Undefined if the source runs as it is. */
  readonly code: string | undefined;
}

export function compileTree(tree: SyntaxTree, hybrid = false): Compiled {
  if (tree.format === 'module') return { format: 'module', code: compileEsModule(tree, hybrid) };
  const edits = new Edits(tree.source);
  for (const node of tree.nodes) rewriteImportKeyword(node, tree, edits);
  return { format: 'commonjs', code: edits.isEmpty ? undefined : String(edits) };
}

export function compileFile(source: string, format: ModuleFormat | undefined, name: string): Compiled {
  try {
    return compileTree(parse(source, format));
  } catch (error) {
    // V8 has the last word on a script, and reports its mistakes as Node does.
    if (format !== 'module') return { format: 'commonjs', code: undefined };
    throw new SyntaxError(`${name}: ${(error as Error).message}`);
  }
}
