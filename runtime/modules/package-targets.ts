// The "exports" and "imports" of a package.json, by the algorithm in Node's documentation of ES modules.

export function resolutionError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

const FORBIDDEN_SEGMENT = /(^|[\\/])(\.\.?|node_modules)([\\/]|$)/i;
const INVALID_TARGET = 'ERR_INVALID_PACKAGE_TARGET';

interface Lookup {
  readonly key: string;
  readonly conditions: ReadonlySet<string>;
  readonly packageFile: string;
}

/** Null where a target forbids the path, undefined where no condition applies. */
type Outcome = string | null | undefined;

function fromString(target: string, match: string | undefined, { key, packageFile }: Lookup): string {
  const namesPackage = key.startsWith('#') && !/^(\.\.?\/|\/)/.test(target) && !URL.canParse(target);
  if (!namesPackage && (!target.startsWith('./') || FORBIDDEN_SEGMENT.test(target.slice(2)))) {
    throw resolutionError(INVALID_TARGET, `Invalid target "${target}" defined for '${key}' in ${packageFile}`);
  }
  if (match === undefined) return target;
  if (!namesPackage && FORBIDDEN_SEGMENT.test(match)) {
    throw resolutionError('ERR_INVALID_MODULE_SPECIFIER', `Invalid module "${key}" for a pattern in ${packageFile}`);
  }
  return target.split('*').join(match);
}

function fromAlternatives(targets: unknown[], match: string | undefined, lookup: Lookup): Outcome {
  let last: Error | null | undefined = targets.length === 0 ? null : undefined;
  for (const target of targets) {
    try {
      const outcome = fromTarget(target, match, lookup);
      if (outcome) return outcome;
      if (outcome === null) last = null;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== INVALID_TARGET) throw error;
      last = error as Error;
    }
  }
  if (last) throw last;
  return last;
}

function fromTarget(target: unknown, match: string | undefined, lookup: Lookup): Outcome {
  if (target === null) return null;
  if (Array.isArray(target)) return fromAlternatives(target, match, lookup);
  if (typeof target !== 'object') return fromString(String(target), match, lookup);
  for (const [condition, inner] of Object.entries(target)) {
    if (condition !== 'default' && !lookup.conditions.has(condition)) continue;
    const outcome = fromTarget(inner, match, lookup);
    if (outcome !== undefined) return outcome;
  }
  return undefined;
}

function fromMap(map: Record<string, unknown>, lookup: Lookup): Outcome {
  const { key } = lookup;
  if (Object.hasOwn(map, key) && !key.includes('*') && !key.endsWith('/'))
    return fromTarget(map[key], undefined, lookup);
  let best = '';
  for (const pattern of Object.keys(map)) {
    const star = pattern.indexOf('*');
    if (star < 0 || star !== pattern.lastIndexOf('*') || key.length < pattern.length) continue;
    if (!key.startsWith(pattern.slice(0, star)) || !key.endsWith(pattern.slice(star + 1))) continue;
    if ((star - best.indexOf('*') || pattern.length - best.length) > 0) best = pattern;
  }
  if (!best) return undefined;
  const star = best.indexOf('*');
  return fromTarget(map[best], key.slice(star, key.length - (best.length - star - 1)), lookup);
}

/** `lookup.key` is "." or "./sub/path". Returns a URL relative to the package. */
export function exportTarget(exported: unknown, lookup: Lookup): string {
  const hasSubpaths = typeof exported === 'object' && Object.keys(exported ?? {}).some((key) => key.startsWith('.'));
  const target = fromMap(hasSubpaths ? (exported as Record<string, unknown>) : { '.': exported }, lookup);
  if (target) return target;
  const problem =
    lookup.key === '.' ? 'No "exports" main defined' : `Package subpath '${lookup.key}' is not defined by "exports"`;
  throw resolutionError('ERR_PACKAGE_PATH_NOT_EXPORTED', `${problem} in ${lookup.packageFile}`);
}

/** `lookup.key` is "#name". Returns a URL relative to the package, or another package's specifier. */
export function importTarget(imports: Record<string, unknown> | undefined, lookup: Lookup): string {
  const target = fromMap(imports ?? {}, lookup);
  if (target) return target;
  const message = `Package import specifier "${lookup.key}" is not defined in package ${lookup.packageFile}`;
  throw resolutionError('ERR_PACKAGE_IMPORT_NOT_DEFINED', message);
}
