import path from 'node:path';
import { withRealParent } from '../disk/paths';
import { executableName, programEnding } from '../executable/names';
import type { NodeBinary } from '../executable/node/node-binary';
import type { Target } from '../executable/node/target';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import type { Settings } from '../options/resolve';

function chosenFile({ out, outDir, name }: Settings, target: Target): string {
  if (outDir) return path.join(outDir, executableName(name, target));
  if (!out || out.endsWith(path.sep)) return path.resolve(out ?? 'dist', name + programEnding(target));
  return path.extname(out) ? out : out + programEnding(target);
}

export function destinationOf(settings: Settings, node: NodeBinary): string {
  const file = chosenFile(settings, node.target);
  const inputs = [
    node.file,
    process.execPath,
    ...(settings.app ? [settings.app.entry, path.join(settings.app.folder, 'package.json')] : []),
  ];
  if (!inputs.includes(withRealParent(file))) return file;
  throw new BuildError(
    `The output "${shownPath(file)}" would replace a file that the build is made from.`,
    'Choose another --out.',
  );
}
