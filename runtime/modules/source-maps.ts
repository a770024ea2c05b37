// Makes stack traces of compiled code name the original line. V8 formats a stack only when it is first read,
// and a map is inflated and parsed only when such a stack runs through its module.
import { SourceMap, type SourceMapping } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';

interface Mapped {
  readonly read: () => string | undefined;
  /** The original's name, from the name that the map gives it. */
  readonly nameOf: (source: string) => string;
  map?: SourceMap | null;
}

const MAP_LINK = /\/\/# sourceMappingURL=(\S+)\s*$/;
const mapped = new Map<string, Mapped>();

function parseMap({ read }: Mapped): SourceMap | null {
  try {
    return new SourceMap(JSON.parse(read() ?? ''));
  } catch {
    // As under Node, a map that is missing or broken leaves the trace as it is.
    return null;
  }
}

function originalSite(site: NodeJS.CallSite): NodeJS.CallSite {
  const file = site.getFileName();
  const source = file ? mapped.get(file) : undefined;
  if (!source) return site;
  if (source.map === undefined) source.map = parseMap(source);
  const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
  const found: Partial<SourceMapping> = source.map?.findEntry(line - 1, column - 1) ?? {};
  const { originalSource, originalLine = 0, originalColumn = 0 } = found;
  if (originalSource === undefined) return site;
  const original = source.nameOf(originalSource);
  const place = `${original}:${originalLine + 1}:${originalColumn + 1}`;
  const answers: Record<string | symbol, unknown> = {
    __proto__: null,
    getFileName: original,
    getScriptNameOrSourceURL: original,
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

function add(running: string, source: Mapped): void {
  if (mapped.size === 0) {
    const format = Error.prepareStackTrace ?? formatPlainly;
    Error.prepareStackTrace = (error, sites): unknown => format(error, sites.map(originalSite));
  }
  mapped.set(running, source);
}

/** For code that the build compiled. `running` is the name that it runs under. */
export function addSourceMap(running: string, read: () => string, original: string): void {
  add(running, { read, nameOf: () => original });
}

/** For code that came with a map of its own, under --enable-source-maps. */
export function addLinkedSourceMap(
  running: string,
  code: string,
  readFile: (file: string) => string | undefined,
): void {
  const link = MAP_LINK.exec(code.slice(code.lastIndexOf('//# sourceMappingURL=')))?.[1];
  if (link === undefined) return;
  const own = running.startsWith('file:') ? running : pathToFileURL(running);
  const isInline = link.startsWith('data:');
  const base = isInline ? own : new URL(link, own);
  add(running, {
    read: () =>
      isInline ? String(Buffer.from(link.slice(link.indexOf(',') + 1), 'base64')) : readFile(fileURLToPath(base)),
    nameOf: (source) =>
      URL.canParse(source) && !source.startsWith('file:') ? source : fileURLToPath(new URL(source, base)),
  });
}
