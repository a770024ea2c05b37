// The way to Node's own ES module loader, for code on the real disk.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { NodeModule } from '../modules/node-module';

type Import = (specifier: string, options?: ImportCallOptions) => Promise<unknown>;

/** Only code that Node compiled as a module of its own may use `import()` in a SEA without a warning. */
export function importNatively(specifier: string, from: string, options?: ImportCallOptions): Promise<unknown> {
  const importer = new NodeModule(from);
  // The name is one that no baked file has, so that Node compiles this itself.
  importer._compile('module.exports = (name, options) => import(name, options);', `${from}.import.cjs`);
  return (importer.exports as Import)(specifier, options);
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
