import type { Findings } from '../findings';

/** Bakes FILE.map beside each module, if Node or a library is going to look for it. */
export function bakeSourceMaps(findings: Findings): void {
  const modules = [...findings.modules.values()];
  const isOn = findings.given.settings.nodeOption.includes('--enable-source-maps');
  if (!isOn && !modules.some(({ facts }) => facts.readsMaps)) return;
  for (const { source } of modules) {
    const map = `${source.file}.map`;
    if (findings.tree.kind(map) === 'file' && !findings.given.exclusions.has(map, findings.given.app.folder))
      findings.bake(findings.tree.source(map));
  }
}
