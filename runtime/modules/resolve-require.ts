// Decides whether a `require` is for the archive or for the real disk.
import path from 'node:path';
import type { Context } from './context';
import { type LoadedModule, NodeModule, type ResolveOptions } from './node-module';
import { isProvided } from './provided';
import { isPath, lookupFoldersOf, packageNameOf } from './resolver';

type Parent = LoadedModule | null | undefined;

const NOT_NORMALISED = /[\\/]\.{0,2}([\\/]|$)/;

function notFound(request: string, parent: Parent, hint = ''): Error {
  const requireStack: string[] = [];
  for (let asker = parent; asker?.filename; asker = (asker as { parent?: Parent }).parent) {
    requireStack.push(asker.filename);
  }
  const stack = requireStack.length > 0 ? `\nRequire stack:\n- ${requireStack.join('\n- ')}` : '';
  return Object.assign(new Error(`Cannot find module '${request}'${hint}${stack}`), {
    code: 'MODULE_NOT_FOUND',
    requireStack,
  });
}

export function hookResolution({ places, code, manifest }: Context): void {
  const resolveOnDisk = NodeModule._resolveFilename;
  const isBaked = (file: string): boolean =>
    places.archivePath(path.isAbsolute(file) && !NOT_NORMALISED.test(file) ? file : path.resolve(file)) !== undefined;

  /** `require.resolve(request, { paths })`: each of the folders is tried where it lives. */
  function resolveFromEach(request: string, parent: Parent, options: ResolveOptions): string | undefined {
    for (const folder of options.paths ?? []) {
      try {
        const found = isBaked(isPath(request) ? path.resolve(folder, request) : folder)
          ? code.resolve(request, path.resolve(folder, '_'), 'require', { conditions: options.conditions })
          : resolveOnDisk.call(NodeModule, request, parent, false, { ...options, paths: [folder] });
        if (found !== undefined) return found;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
      }
    }
    return undefined;
  }

  function resolveOverlaid(request: string, from: string): string | undefined {
    const inside = places.overlaidPath(path.resolve(from, '..', request));
    const isOnDisk =
      inside !== undefined && resolveFromEach(request, undefined, { paths: [path.dirname(from)] }) !== undefined;
    return inside === undefined || isOnDisk ? undefined : code.resolve(places.bakedPath(inside), from, 'require');
  }

  function resolvePackage(request: string, parent: Parent, from: string, options?: ResolveOptions): string | undefined {
    if (manifest.external.includes(packageNameOf(request))) {
      return resolveOnDisk.call(NodeModule, request, undefined, false, { paths: [path.dirname(process.execPath)] });
    }
    // Code may have added folders to module.paths or NODE_PATH. The real disk's /node_modules isn't the app's, though.
    const usual = lookupFoldersFrom(path.dirname(places.fixedName(from)));
    const lookups = NodeModule._resolveLookupPaths(request, parent) ?? usual;
    const added = [...(parent?.paths ?? []), ...(process.env.NODE_PATH?.split(path.delimiter) ?? [])];
    const isAddedOnDisk = (folder: string): boolean =>
      added.includes(folder) && !usual.includes(folder) && !isBaked(folder);
    const firstBaked = Math.max(0, lookups.findIndex(isBaked));
    return (
      resolveFromEach(`./${request}`, parent, { paths: lookups.slice(0, firstBaked).filter(isAddedOnDisk) }) ??
      code.resolve(request, from, 'require', { ...options, paths: lookups.filter(isBaked) }) ??
      resolveFromEach(`./${request}`, parent, { paths: added.filter((folder) => folder && isAddedOnDisk(folder)) })
    );
  }

  /** What a module on the real disk doesn't find there, it finds among the baked packages that it would have in sight. */
  function resolveForDisk(request: string, parent: Parent, isMain: boolean, options?: ResolveOptions): string {
    try {
      return resolveOnDisk.call(NodeModule, request, parent, isMain, options);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND' || isPath(request)) throw error;
      const askers = options?.paths?.map((folder) => path.resolve(folder, '_')) ?? [
        parent?.filename ?? path.resolve('_'),
      ];
      const folders = askers
        .flatMap((asker) => places.placeOfPlugIn(asker) ?? [])
        .flatMap((file) => lookupFoldersOf(path.dirname(file)));
      const paths = [...folders, ...(NodeModule._resolveLookupPaths(request, parent) ?? [])].filter(isBaked);
      const found = paths[0] && code.resolve(request, paths[0], 'require', { paths });
      if (!found) throw error;
      return found;
    }
  }

  function hasUsualPaths({ paths, filename }: LoadedModule): boolean {
    const usual = lookupFoldersFrom(path.dirname(places.fixedName(filename as string)));
    return paths?.length === usual.length && usual.every((folder, at) => folder === paths[at]);
  }

  // Node works these out anew for each module, which is a tenth of the start of a typical server.
  const lookupFolders = new Map<string, string[]>();
  const { _nodeModulePaths: lookupFoldersOnDisk } = NodeModule;
  function lookupFoldersFrom(folder: string): string[] {
    let folders = lookupFolders.get(folder);
    if (!folders) {
      const parent = path.dirname(folder);
      const own = folder.endsWith(`${path.sep}node_modules`) ? [] : [`${folder}${path.sep}node_modules`];
      folders =
        parent === folder ? lookupFoldersOnDisk.call(NodeModule, folder) : own.concat(lookupFoldersFrom(parent));
      lookupFolders.set(folder, folders);
    }
    return folders;
  }
  NodeModule._nodeModulePaths = (folder): string[] => {
    const isPlainAndBaked =
      typeof folder === 'string' && !NOT_NORMALISED.test(folder) && places.archivePath(folder) !== undefined;
    return isPlainAndBaked
      ? lookupFoldersFrom(places.fixedName(folder)).slice()
      : lookupFoldersOnDisk.call(NodeModule, folder);
  };

  NodeModule._resolveFilename = (request, parent, isMain, options): string => {
    if (isProvided(request)) return request;
    const from = parent?.filename;
    const asker = from ? places.archivePath(from) : undefined;
    let found: string | undefined;
    if (Array.isArray(options?.paths) && !request.startsWith('#')) {
      if (!options.paths.some(isBaked) && !isBaked(request)) return resolveForDisk(request, parent, isMain, options);
      found = resolveFromEach(request, parent, options);
    } else {
      found = asker === undefined ? undefined : code.resolvedAtBuild(request, asker, 'require');
      if (found !== undefined && (isPath(request) || hasUsualPaths(parent as LoadedModule))) return found;
      const referrer = from ?? path.resolve('_');
      const baked = isPath(request) ? isBaked(path.resolve(referrer, '..', request)) : asker !== undefined;
      const overlaid = !baked && isPath(request) ? resolveOverlaid(request, referrer) : undefined;
      if (!baked) return overlaid ?? resolveForDisk(request, parent, isMain, options);
      found = isPath(request)
        ? code.resolve(request, referrer, 'require')
        : (resolvePackage(request, parent, referrer, options) ?? found);
    }
    if (found === undefined)
      throw notFound(request, parent, isPath(request) ? places.hintFor(path.resolve(from ?? '_', '..', request)) : '');
    return found;
  };
}
