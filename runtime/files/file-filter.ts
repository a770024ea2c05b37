import path from 'node:path';

/** True for a file or folder name that is left out unless dotfiles are asked for. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') && name !== '.well-known';
}

interface Rule {
  readonly text: string;
  readonly excludes: boolean;
  readonly isAnchored: boolean;
  readonly matches: (path: string) => boolean;
}

function parseRule(text: string): Rule {
  const picomatch: typeof import('picomatch') = require('picomatch');
  const excludes = !text.startsWith('!') || text.startsWith('!(');
  const glob = (excludes ? text : text.slice(1)).normalize('NFC').replace(/\/+$/, '');
  const anchored = glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`;
  return {
    text,
    excludes,
    isAnchored: glob.includes('/'),
    matches: glob && anchored ? picomatch(anchored, { dot: true, windows: false }) : () => false,
  };
}

/**
 * Tells whether a slash-separated path below an asset folder is left out. As in .gitignore, a glob with no slash
 * matches a name at any depth, a folder takes everything below it along, and "!GLOB" undoes earlier globs. A glob
 * with a slash may also start with one of the folder's own `names`.
 */
export function excluder(
  globs: readonly string[],
  names: readonly string[] = [],
  onMatch?: (glob: string) => void,
): (relativePath: string) => boolean {
  if (globs.length === 0) return () => false;
  const rules = globs.map(parseRule);
  function isExcluded(path: string): boolean {
    const matching = rules.filter(
      ({ matches, isAnchored }) => matches(path) || (isAnchored && names.some((name) => matches(`${name}/${path}`))),
    );
    for (const { text } of matching) onMatch?.(text);
    return matching.at(-1)?.excludes ?? false;
  }
  return (relativePath) => {
    const parts = relativePath.normalize('NFC').split('/');
    return parts.some((_part, index) => isExcluded(parts.slice(0, index + 1).join('/')));
  };
}

/** What a folder is called from each of the `bases`, and from the top of the disk. */
export function namesFrom(bases: readonly string[], folder: string): string[] {
  const names = [...bases.map((base) => path.relative(base, folder)), folder.replace(/^\//, '')];
  return [...new Set(names)].filter(Boolean).map((name) => name.replaceAll(path.sep, '/').normalize('NFC'));
}
