import { LEFT_OUT_PATH, type LeftOut } from '../archive/manifest';
import type { Archive } from '../archive/types';

let known: Map<string, LeftOut> | undefined;

/** A line to add to the error for a path that was not found. Empty unless the build left it out. */
export function hintFor(archive: Archive, archivePath: string): string {
  if (!known) {
    const list: LeftOut[] = JSON.parse(String(archive.find(LEFT_OUT_PATH)?.content() ?? '[]'));
    known = new Map(list.map((item) => [item.path, item]));
  }
  let item = known.get(archivePath) ?? known.get(`${archivePath}.js`) ?? known.get(`${archivePath}.json`);
  for (let end = archivePath.lastIndexOf('/'); !item && end > 0; end = archivePath.lastIndexOf('/', end - 1))
    item = known.get(archivePath.slice(0, end));
  return item
    ? `\n  The build left out "${item.name}", which is ${item.reason}. To bake it, build with ${item.flag}.`
    : '';
}
