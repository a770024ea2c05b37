// Finds `import()` in a script without parsing it, which is some fifty times as fast.
import { parse } from 'es-module-lexer';

/** `import(` in the text that is given to `eval` or `Function`. Finding that argument takes the parser. */
const MAY_HIDE_IMPORT = /\b(eval|(Async)?Function)\b\)?\([^;]{0,200}?\bimport\s*\(/;

/** The position of each `import()`. "module" if it has the syntax of one, and undefined if only parsing can tell. */
export function lexScript(source: string): number[] | 'module' | undefined {
  try {
    const [imports, exports] = parse(source);
    if (exports.length > 0 || imports.some(({ type }) => type !== 'dynamic')) return 'module';
    return MAY_HIDE_IMPORT.test(source)
      ? undefined
      : imports.map((found) => ('importStart' in found ? found.importStart : 0));
  } catch {
    return undefined;
  }
}
