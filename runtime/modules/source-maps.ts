// Makes stack traces of compiled TypeScript name the original line. V8 formats a stack only when it is first read,
// and a map is inflated and parsed only when such a stack runs through its module.
import { SourceMap, type SourceMapping } from 'node:module';

interface Mapped {
  readonly original: string;
  readonly read: () => string;
  map?: SourceMap;
}

const mapped = new Map<string, Mapped>();

function originalSite(site: NodeJS.CallSite): NodeJS.CallSite {
  const file = site.getFileName();
  const source = file ? mapped.get(file) : undefined;
  if (!source) return site;
  source.map ??= new SourceMap(JSON.parse(source.read()));
  const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
  const { originalLine = 0, originalColumn = 0 } = source.map.findEntry(line - 1, column - 1) as Partial<SourceMapping>;
  const place = `${source.original}:${originalLine + 1}:${originalColumn + 1}`;
  const answers: Record<string | symbol, unknown> = {
    __proto__: null,
    getFileName: source.original,
    getScriptNameOrSourceURL: source.original,
    getLineNumber: originalLine + 1,
    getColumnNumber: originalColumn + 1,
    toString: String(site).replace(`${file}:${line}:${column}`, () => place),
  };
  return new Proxy(site, {
    get(target, name): unknown {
      if (name in answers) return (): unknown => answers[name];
      const value: unknown = Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

function formatPlainly(error: Error, sites: NodeJS.CallSite[]): string {
  return [Error.prototype.toString.call(error), ...sites].join('\n    at ');
}

/** `running` is the name that the compiled code runs under. */
export function addSourceMap(running: string, original: string, read: () => string): void {
  if (mapped.size === 0) {
    const format = Error.prepareStackTrace ?? formatPlainly;
    Error.prepareStackTrace = (error, sites): unknown => format(error, sites.map(originalSite));
  }
  mapped.set(running, { original, read });
}
