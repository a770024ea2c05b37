// Tells whether ES modules on the real disk can do without baked ones. Before Node 22.15, hooks cost a thread.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { conditionsFor, isPath, Resolver } from '../modules/resolver';
import { isModuleFile } from './native';

/** Beyond this, looking costs as much as the thread. */
const MOST_FILES = 40;
const LOADS_BY_NAME = /\bimport\s*(\(|\.(source|defer|meta\.resolve)\b)|\b(from|import)\s*\/[/*]/;
const SPECIFIER = /\b(?:from|import)\s*(["'])(.*?)\1/g;

function diskResolver(): Resolver {
  const kind = (file: string): 'file' | 'folder' | undefined => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  };
  return new Resolver({
    kind,
    realPath: (file) => fs.realpathSync(file),
    packageIn(folder) {
      const file = path.join(folder, 'package.json');
      return kind(file) && JSON.parse(fs.readFileSync(file, 'utf8'));
    },
  });
}

/** False when in doubt. CommonJS among them is looked at as it is compiled. */
export function staysOnDisk(
  specifiers: readonly string[],
  importer: string,
  isBaked: (file: string) => boolean,
): boolean {
  const resolver = diskResolver();
  const conditions = conditionsFor('import', true);
  const files = new Set<string>();
  function add(specifier: string, from: string): boolean {
    if (isBuiltin(specifier)) return true;
    const file =
      isPath(specifier) || URL.canParse(specifier)
        ? fileURLToPath(new URL(specifier, pathToFileURL(from)))
        : resolver.resolve(specifier, { from: path.dirname(from), conditions });
    return file !== undefined && !isBaked(file) && files.add(file).size <= MOST_FILES;
  }
  try {
    if (!specifiers.every((specifier) => add(specifier, importer))) return false;
    for (const file of files) {
      if (/\.(cjs|json)$/.test(file)) continue;
      const text = fs.readFileSync(file, 'utf8');
      if (!isModuleFile(file) && !/\b(import|export)\b/.test(text)) continue;
      if (LOADS_BY_NAME.test(text)) return false;
      if (!Array.from(text.matchAll(SPECIFIER)).every((match) => add(match[2] as string, file))) return false;
    }
    return true;
  } catch {
    return false;
  }
}
