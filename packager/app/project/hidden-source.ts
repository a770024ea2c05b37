// Decides what --hide-source takes out of the app's own files.
import path from 'node:path';
import { IS_JAVASCRIPT } from '../../../runtime/modules/baked-code';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { isOwn } from '../disk-tree';
import { newImporter, REACH } from '../modules/module-graph';
import { readModule } from '../modules/read-module';
import type { ModuleTracer } from '../modules/trace-module';
import type { Tracing } from '../tracing';
import { IS_CODE, REASON } from './file-selection';

const FOR_BROWSERS = /(^|[\\/])(public|static|assets|client|www)[\\/]/;
const IS_SOURCE_MAP = /\.[cm]?[jt]sx?\.map$/;

/** Returns the modules that become bytecode. Maps, and TypeScript that nothing loads, are taken out. */
export async function hideSource(
  { project, graph, selection }: Tracing<'graph' | 'selection'>,
  tracer: ModuleTracer,
): Promise<Set<string>> {
  const { app, settings, node, cache } = project;
  const hidden = new Set<string>();
  if (!settings.hideSource) return hidden;
  if (!node.runsHere)
    throw new BuildError(
      `--hide-source needs the Node for ${node.target.name} to compile the app, and that can't run here.`,
      `Build on ${node.target.name}, or leave out --hide-source.`,
    );
  const readable: string[] = [];
  for (const [file, source] of selection.files) {
    const module = graph.modules.get(file);
    const isImported = (module?.reach ?? REACH.unnamed) > REACH.perhaps;
    if (!isOwn(file) || !(isImported || IS_CODE.test(file) || IS_SOURCE_MAP.test(file))) continue;
    const isAsset = settings.assets.some(({ folder }) => file.startsWith(folder + path.sep));
    if (!isImported && (isAsset || FOR_BROWSERS.test(path.relative(app.folder, file)))) {
      if (!isAsset) readable.push(file);
      continue;
    }
    const read =
      module ??
      (IS_JAVASCRIPT.test(file)
        ? await readModule(source, { format: tracer.formatOf(file), isOwn: true }, cache)
        : undefined);
    if (!read || 'message' in read) {
      selection.files.delete(file);
      selection.leftOut.set(file, REASON.hidden);
      continue;
    }
    if (isImported && (isAsset || read.shape?.needsNode))
      throw new BuildError(
        `"${shownPath(file)}" can't be hidden, since it ${isAsset ? 'is an asset too' : "needs Node's own loader, which takes only source"}.`,
        isAsset
          ? 'Move it out of the asset folder.'
          : 'It has "import source", an unusual import attribute, or an assignment to an import. Move that to a package, or leave out --hide-source.',
      );
    if (!module) graph.modules.set(file, { ...read, ...newImporter(source, REACH.unnamed) });
    hidden.add(file);
  }
  if (readable.length > 0)
    project.warn(
      undefined,
      `"${shownPath(readable[0] as string)}"${readable.length > 1 ? ` and ${readable.length - 1} more seem` : ' seems'} to be for browsers, and --hide-source leaves such files readable.`,
      'Move code for the server out of folders named public, static, assets, client or www.',
    );
  if ([...graph.modules.values()].some(({ facts, reach }) => facts.hooksImports && reach === REACH.always))
    project.warn(
      undefined,
      'The app may register module hooks, and with --hide-source they do not see baked ES modules.',
      'Check what depends on them, such as tracing.',
    );
  return hidden;
}
