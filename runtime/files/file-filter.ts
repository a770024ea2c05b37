/** True for a file or folder name that is left out unless dotfiles are asked for. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') && name !== '.well-known';
}

interface Rule {
  readonly excludes: boolean;
  readonly matches: (path: string) => boolean;
}

function parseRule(text: string): Rule {
  const picomatch: typeof import('picomatch') = require('picomatch');
  const excludes = !text.startsWith('!') || text.startsWith('!(');
  const glob = (excludes ? text : text.slice(1)).normalize('NFC').replace(/\/+$/, '');
  const anchored = glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`;
  return { excludes, matches: glob && anchored ? picomatch(anchored, { dot: true, windows: false }) : () => false };
}

/**
 * Tells whether a slash-separated path below an asset folder is left out. As in .gitignore, a glob with no slash
 * matches a name at any depth, a folder takes everything below it along, and "!GLOB" undoes earlier globs.
 */
export function excluder(globs: readonly string[]): (relativePath: string) => boolean {
  if (globs.length === 0) return () => false;
  const rules = globs.map(parseRule);
  const isExcluded = (path: string): boolean => rules.findLast((rule) => rule.matches(path))?.excludes ?? false;
  return (relativePath) => {
    const names = relativePath.normalize('NFC').split('/');
    return names.some((_name, index) => isExcluded(names.slice(0, index + 1).join('/')));
  };
}
