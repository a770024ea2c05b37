import path from 'node:path';

/** The folders that a recursive `mkdir` of `folder` has made, innermost first. `first` is what it returned. */
export function foldersMade(folder: string, first: string | undefined): string[] {
  if (first === undefined) return [];
  // On Windows, mkdir returns a path in its long form.
  const lengthOf = (place: string): number => path.toNamespacedPath(place).length;
  const made: string[] = [];
  for (let place = folder; lengthOf(place) >= lengthOf(first); place = path.dirname(place)) made.push(place);
  return made;
}
