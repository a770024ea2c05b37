import type { DiskFile } from '../../disk/disk-file';
import type { Project } from '../project/project';
import type { Modules } from './module-graph';

/** FILE.map beside each module, if Node or a library is going to look for it. */
export function sourceMapsOf({ app, settings, tree, exclusions }: Project, modules: Modules): DiskFile[] {
  const isOn = settings.nodeOption.includes('--enable-source-maps');
  if (!isOn && ![...modules.values()].some(({ facts }) => facts.readsMaps)) return [];
  return [...modules.keys()]
    .map((file) => `${file}.map`)
    .filter((map) => tree.kind(map) === 'file' && !exclusions.has(map, app.folder))
    .map((map) => tree.source(map));
}
