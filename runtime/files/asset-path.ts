/** Turns a path as users write it into the form that sources take. Undefined if it climbs above the root. */
export function toAssetPath(path: string): string | undefined {
  const names: string[] = [];
  for (const name of path.normalize('NFC').split('/')) {
    if (name === '..') {
      if (names.pop() === undefined) return undefined;
    } else if (name !== '' && name !== '.') names.push(name);
  }
  return `/${names.join('/')}`;
}

export const childPath = (folder: string, name: string): string => (folder === '/' ? `/${name}` : `${folder}/${name}`);

/** By UTF-16 code unit, which is the same in every locale. */
export const byName = (left: { name: string }, right: { name: string }): number =>
  left.name < right.name ? -1 : Number(left.name > right.name);
