// The way to Node's own ES module loader, for code on the real disk.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Context } from '../modules/context';
import { NodeModule } from '../modules/node-module';

type Import = (specifier: string, options?: ImportCallOptions, phase?: string) => Promise<unknown>;

/** Only code that Node compiled as a module of its own may use `import()` in a SEA without a warning. */
export function importNatively(
  { compileByNode }: Context,
  from: string,
  ...[specifier, options, phase]: Parameters<Import>
): Promise<unknown> {
  const importer = new NodeModule(from);
  const call = phase ? `import.${phase}(name)` : 'import(name, options)';
  compileByNode.call(importer, `module.exports = (name, options) => ${call};`, from);
  return (importer.exports as Import)(specifier, options);
}

/** The namespace of a module that Node's loader has, or gets now. */
export function requireNatively(context: Context, file: string): unknown {
  const entry = context.places.find(file);
  if (!entry && !isModuleFile(file)) {
    const value = NodeModule._load(file, undefined, false);
    return { ...Object(value), default: value };
  }
  const module = Object.assign(new NodeModule(file), { filename: file });
  const source = entry ? context.code.plainSourceOf(entry) : fs.readFileSync(file, 'utf8');
  context.compileByNode.call(module, source, file, 'module');
  return module.exports;
}

function typeOfPackage(folder: string): unknown {
  const file = path.join(folder, 'package.json');
  if (fs.existsSync(file)) return JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, '')).type;
  return path.dirname(folder) === folder ? undefined : typeOfPackage(path.dirname(folder));
}

export function isModuleFile(file: string): boolean {
  if (/\.(c[jt]s|json|node)$/.test(file)) return false;
  return /\.m[jt]s$/.test(file) || typeOfPackage(path.dirname(file)) === 'module';
}

/** `import.meta.resolve` answers for a file that doesn't exist, too. */
export function resolveNatively(specifier: string, from: string): string {
  if (URL.canParse(specifier)) return specifier;
  return pathToFileURL(NodeModule._resolveFilename(specifier, null, false, { paths: [path.dirname(from)] })).href;
}
