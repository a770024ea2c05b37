// Reads the import and export statements of an ES module, and blanks them out.
import type { ExportDefaultDeclaration, Identifier, Literal } from 'acorn';
import type { Edits } from './edits';
import { boundIn } from './scopes';
import type { SyntaxTree } from './syntax-tree';

/** A name in the module that `requests` has at this position; null stands for its namespace object. */
export type Imported = [request: number, name: string | null];

/** What linking needs to know before the module runs. */
export interface ModuleShape {
  readonly requests: string[];
  /** In the order of the module's setters. */
  readonly imports: Imported[];
  /** Each exported name, with the position of its getter or with where it comes from. */
  readonly exports: [name: string, source: number | Imported][];
  /** The requests of `export * from`. */
  readonly stars: number[];
  /** The getters of function declarations, which have their values before the module runs. */
  readonly hoisted: number[];
  /** True if it has a top-level `await`. */
  readonly awaits: boolean;
}

export interface Bindings {
  readonly shape: Omit<ModuleShape, 'awaits' | 'hoisted'>;
  readonly importedVariables: string[];
  /** The position of each exported variable's getter. */
  readonly exportedVariables: Map<string, number>;
}

export const DEFAULT_NAME = '$default';
const GAP = String.raw`(?:\s|/\*[^]*?\*/|//.*)*`;
const EXPORT_DEFAULT = new RegExp(`export${GAP}default`, 'y');
const FUNCTION_KEYWORD = new RegExp(`(?:async${GAP})?function(?:${GAP}\\*)?`, 'y');

const nameOf = (node: Identifier | Literal): string => (node.type === 'Identifier' ? node.name : String(node.value));

function endOf(pattern: RegExp, source: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(source);
  return pattern.lastIndex;
}

/** Returns the variable that holds the default export. */
function rewriteDefault(statement: ExportDefaultDeclaration, source: string, edits: Edits): string {
  const { declaration, start, end } = statement;
  const keywordsEnd = endOf(EXPORT_DEFAULT, source, start);
  const [named] = boundIn(statement);
  if (named || declaration.type === 'FunctionDeclaration') {
    edits.replace(start, keywordsEnd, ';');
    const nameAt = named ? undefined : endOf(FUNCTION_KEYWORD, source, declaration.start);
    if (nameAt !== undefined) edits.replace(nameAt, nameAt, ` ${DEFAULT_NAME}`);
    return named?.name ?? DEFAULT_NAME;
  }
  // As a property's value, a class or function without a name is called "default", as the language has it.
  const takesName = /^(Class|Function|ArrowFunction)/.test(declaration.type);
  edits.replace(start, keywordsEnd, `;let ${DEFAULT_NAME}=`);
  const valueEnd = source[end - 1] === ';' ? end - 1 : end;
  edits.wrap(keywordsEnd, valueEnd, takesName ? '{default:' : '', takesName ? '}.default;' : ';');
  return DEFAULT_NAME;
}

export function takeBindings({ program, source }: SyntaxTree, edits: Edits): Bindings {
  const requests = new Map<string, number>();
  const imports = new Map<string, Imported>();
  const exported: [string, string | Imported][] = [];
  const stars: number[] = [];
  const request = (specifier: Literal): number => {
    if (!requests.has(nameOf(specifier))) requests.set(nameOf(specifier), requests.size);
    return requests.get(nameOf(specifier)) as number;
  };

  for (const statement of program.body) {
    if (statement.type === 'ExportDefaultDeclaration') {
      exported.push(['default', rewriteDefault(statement, source, edits)]);
      continue;
    }
    if (statement.type === 'ExportNamedDeclaration' && statement.declaration) {
      for (const { name } of boundIn(statement)) exported.push([name, name]);
      edits.replace(statement.start, statement.declaration.start, ';');
      continue;
    }
    if (statement.type === 'ImportDeclaration') {
      const from = request(statement.source);
      for (const item of statement.specifiers) {
        const whole = item.type === 'ImportDefaultSpecifier' ? 'default' : null;
        imports.set(item.local.name, [from, item.type === 'ImportSpecifier' ? nameOf(item.imported) : whole]);
      }
    } else if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported) exported.push([nameOf(statement.exported), [request(statement.source), null]]);
      else stars.push(request(statement.source));
    } else if (statement.type === 'ExportNamedDeclaration') {
      const from = statement.source ? request(statement.source) : undefined;
      for (const { local, exported: name } of statement.specifiers) {
        exported.push([nameOf(name), from === undefined ? nameOf(local) : [from, nameOf(local)]]);
      }
    } else continue;
    edits.replace(statement.start, statement.end, ';');
  }

  const exportedVariables = new Map<string, number>();
  const exports = exported.map(([name, origin]): [string, number | Imported] => {
    const known = typeof origin === 'string' ? (imports.get(origin) ?? exportedVariables.get(origin)) : origin;
    if (known !== undefined) return [name, known];
    exportedVariables.set(origin as string, exportedVariables.size);
    return [name, exportedVariables.size - 1];
  });
  const shape = { requests: [...requests.keys()], imports: [...imports.values()], exports, stars };
  return { shape, importedVariables: [...imports.keys()], exportedVariables };
}
