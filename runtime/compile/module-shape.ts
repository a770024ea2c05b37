// Reads the import and export statements of an ES module, and blanks them out.
import type { ExportDefaultDeclaration, Identifier, ImportAttribute, Literal } from 'acorn';
import type { Imported, ModuleShape } from '../archive/code-entry';
import type { Edits } from './edits';
import { boundIn } from './scopes';
import type { SyntaxTree } from './syntax-tree';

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
  const json = new Set<number>();
  let needsNode = false;
  const request = (statement: { source?: Literal | null; attributes: ImportAttribute[] }): number => {
    const specifier = nameOf(statement.source as Literal);
    if (!requests.has(specifier)) requests.set(specifier, requests.size);
    const position = requests.get(specifier) as number;
    for (const { key, value } of statement.attributes) {
      if (nameOf(key) === 'type' && value.value === 'json') json.add(position);
      else needsNode = true;
    }
    if ('phase' in statement) needsNode = true;
    return position;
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
      const from = request(statement);
      for (const item of statement.specifiers) {
        const whole = item.type === 'ImportDefaultSpecifier' ? 'default' : null;
        imports.set(item.local.name, [from, item.type === 'ImportSpecifier' ? nameOf(item.imported) : whole]);
      }
    } else if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported) exported.push([nameOf(statement.exported), [request(statement), null]]);
      else stars.push(request(statement));
    } else if (statement.type === 'ExportNamedDeclaration') {
      const from = statement.source ? request(statement) : undefined;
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
  const shape = {
    requests: [...requests.keys()],
    imports: [...imports.values()],
    exports,
    stars,
    json: [...json],
    needsNode,
  };
  return { shape, importedVariables: [...imports.keys()], exportedVariables };
}
