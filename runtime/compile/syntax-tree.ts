import { type AnyNode, Parser, type Program, type TokenType, tokTypes } from 'acorn';
import importPhases from 'acorn-import-phases';
import type { ModuleFormat } from '../archive/code-entry';

export interface SyntaxTree {
  readonly source: string;
  readonly format: ModuleFormat;
  readonly program: Program;
  /** Every node, each before those inside it. */
  readonly nodes: AnyNode[];
}

interface ParserState {
  type: TokenType;
  value: unknown;
  canInsertSemicolon(): boolean;
  parseWithClause(): unknown;
}

/** Node 20 also takes the older `assert { type: 'json' }` where the standard has `with`. */
class NodeParser extends Parser.extend(importPhases()) {
  parseWithClause(this: ParserState): unknown {
    if (this.type === tokTypes.name && this.value === 'assert' && !this.canInsertSemicolon())
      this.type = tokTypes._with;
    return (Parser.prototype as unknown as ParserState).parseWithClause.call(this);
  }
}

type Linked = AnyNode & { parent?: AnyNode };

export const parentOf = (node: AnyNode): AnyNode | undefined => (node as Linked).parent;

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode | null)?.type === 'string';

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof AnyNode];
    if (typeof value !== 'object' || key === 'parent') continue;
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

/** Uses no recursion, since generated code can nest very deeply. */
function link(program: Program): AnyNode[] {
  const nodes: AnyNode[] = [];
  const waiting: AnyNode[] = [program];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    nodes.push(node);
    for (const child of childrenOf(node).reverse()) {
      (child as Linked).parent = node;
      waiting.push(child);
    }
  }
  return nodes;
}

function parseAs(source: string, format: ModuleFormat): SyntaxTree {
  const sourceType = format === 'module' ? 'module' : 'commonjs';
  const program = NodeParser.parse(source, { ecmaVersion: 'latest', sourceType, allowHashBang: true });
  return { source, format, program, nodes: link(program) };
}

/** With no format given, the code is an ES module if it is valid only as one, as in Node. */
export function parse(source: string, format?: ModuleFormat): SyntaxTree {
  if (format) return parseAs(source, format);
  try {
    return parseAs(source, 'commonjs');
  } catch (scriptError) {
    try {
      return parseAs(source, 'module');
    } catch (moduleError) {
      const reach = (error: unknown): number => (error as { pos?: number }).pos ?? 0;
      throw reach(moduleError) > reach(scriptError) ? moduleError : scriptError;
    }
  }
}

export const isFunction = (node: AnyNode): node is Extract<AnyNode, { params: unknown }> => 'params' in node;

export function isInsideFunction(node: AnyNode): boolean {
  for (let outer = parentOf(node); outer; outer = parentOf(outer)) if (isFunction(outer)) return true;
  return false;
}
