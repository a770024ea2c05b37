// Lists a project's folder, less what git ignores. See "What is baked" in docs/apps.md.
import fs from 'node:fs';
import path from 'node:path';
import { OWN_FOLDER } from '../../../runtime/data/layout';
import type { DiskFile } from '../../disk/disk-file';
import { ancestorsOf, byCodeUnit, isInside, statOf, withSlashes } from '../../disk/paths';
import { MAX_FILES, tooManyFiles } from '../../disk/walk';
import { shownPath } from '../../messages/shown-path';
import { isInstalled, isOwn } from '../disk-tree';
import { REACH } from '../modules/module-graph';
import type { Tracing } from '../tracing';
import { isRecord } from './app-data';
import { IS_CODE, REASON } from './file-selection';
import { publishedTest } from './published';

export interface ProjectFile {
  readonly source: DiskFile;
  /** True for build output, and for what a command publishes. No word in it is taken for a password. */
  readonly isMeantToShip: boolean;
}

export const VERSION_CONTROL = /^\.(git|hg|svn|jj|bzr)$/;
/** What node-gyp leaves behind. It is of no use at run time, and is full of the builder's paths. */
export const GYP_LEFTOVERS =
  /^build\/(Makefile|binding\.\w+|config\.gypi|gyp-mac-tool|node_gyp_bins|.*\.(mk|Makefile|vcxproj.*)|(Release|Debug)\/(\.deps|obj(\.\w+)?|.*\.(a|pdb|lib|iobj|ipdb|exp)))$/;
const BUILD_FOLDER = /^(dist|build|out|\.next|\.output)$/;
const BUILD_CACHE = /(^|\/)(\.cache|\.(next|output)\/(cache|dev|trace[\w-]*|diagnostics))$|\.tsbuildinfo$/;
const KEYS_FOLDER = /^\.(ssh|aws|gnupg|kube|terraform)$/;
const OWNER_READS = 0o400;

function isReadable(file: string, stats: fs.Stats): boolean {
  try {
    if (stats.uid !== process.geteuid?.() || !(stats.mode & OWNER_READS)) fs.accessSync(file, fs.constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

class Survey {
  readonly files: ProjectFile[] = [];
  readonly #withImportedCode: Set<string>;
  readonly #isPublished: ((relative: string, isFolder: boolean) => boolean) | undefined;
  readonly #hasGyp: boolean;

  constructor(
    private readonly tracing: Tracing,
    private readonly root: string,
  ) {
    const { project, graph } = tracing;
    const { app } = project;
    const imported = [...graph.modules].filter(([file, { reach }]) => reach > REACH.perhaps && isOwn(file));
    const folders = new Set(imported.map(([file]) => path.dirname(file)));
    this.#withImportedCode = new Set([...folders].flatMap(ancestorsOf));
    this.#isPublished = app.run === 'command' ? publishedTest(project.tree.packageIn(root)?.files) : undefined;
    this.#hasGyp = project.tree.kind(path.join(root, 'build', 'config.gypi')) === 'file';
  }

  /** A link stays one. Its target is baked, or not, by its own path. */
  #addLink(link: string): void {
    const { project, packages, selection } = this.tracing;
    const target = statOf(link) && fs.realpathSync(link);
    if (!target || !isInside(target, project.root)) {
      selection.leftOut.set(link, target ? REASON.linksOut : 'a broken link');
      return;
    }
    project.tree.realPath(link);
    const installed = isInstalled(target) && project.tree.packageRoot(target);
    if (installed) packages.carry(installed, `is linked from ${shownPath(link)}`);
    else if (isInside(target, this.root)) return;
    else if (statOf(target)?.isDirectory()) this.visit(target, undefined, true);
    else this.files.push({ source: project.tree.source(target), isMeantToShip: false });
  }

  /** Some builds make links there, under names of their own, to the packages that they left out. */
  #addPackageLinks(folder: string): void {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name);
      if (entry.isSymbolicLink()) this.#addLink(file);
      else if (entry.isDirectory() && entry.name.startsWith('@')) this.#addPackageLinks(file);
    }
  }

  /** The folder of build output that an ignored path is, or lies in. */
  #buildOutputAround(file: string, isFolder: boolean): string | undefined {
    const folders = ancestorsOf(isFolder ? file : path.dirname(file));
    const below = folders.slice(0, Math.max(0, folders.indexOf(this.root)));
    const byName = below.findLast((folder) => BUILD_FOLDER.test(path.basename(folder)));
    return byName ?? (this.#withImportedCode.has(file) ? file : undefined);
  }

  #reasonAgainst(file: string, isFolder: boolean, output: string | undefined): string | undefined {
    const { project } = this.tracing;
    const { exclusions, app } = project;
    const [name, relative] = [path.basename(file), withSlashes(path.relative(this.root, file))];
    if (VERSION_CONTROL.test(name)) return REASON.forTools;
    if (exclusions.has(file, app.folder)) return REASON.excluded;
    if (isFolder && KEYS_FOLDER.test(name)) return 'a folder for keys';
    if (isFolder && fs.existsSync(path.join(file, OWN_FOLDER))) return REASON.data;
    if (BUILD_CACHE.test(relative) || (this.#hasGyp && GYP_LEFTOVERS.test(relative))) return REASON.forTools;
    if (this.#isPublished) return this.#isPublished(relative, isFolder) ? undefined : 'not in "files" of package.json';
    if (output) return !isFolder && isRecord(this.tracing, file) ? REASON.data : undefined;
    return project.gitIgnore.ignores(file, isFolder) ? REASON.ignored : undefined;
  }

  #addEntry(file: string, entry: fs.Dirent, around: string | undefined): void {
    const { project, selection } = this.tracing;
    const isFolder = entry.isDirectory();
    const isIgnored = !around && project.gitIgnore.ignores(file, isFolder);
    const isBuilt = isFolder && /^\.(next|output)$/.test(entry.name);
    const output = around ?? (isIgnored || isBuilt ? this.#buildOutputAround(file, isFolder) : undefined);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    const reason =
      this.#reasonAgainst(file, isFolder, output) ??
      (stats && (stats.isSymbolicLink() || isReadable(file, stats)) ? undefined : 'not readable');
    if (reason) {
      selection.leftOut.set(file, reason);
      if (isFolder && reason === REASON.ignored) selection.folders.add(file);
      return;
    }
    if (output) selection.buildOutput.add(output);
    if (entry.isSymbolicLink()) this.#addLink(file);
    else if (isFolder) this.visit(file, output);
    else if (entry.isFile()) {
      const isBuiltCode = output !== undefined && (BUILD_FOLDER.test(path.basename(output)) || IS_CODE.test(file));
      const isMeantToShip = isBuiltCode || this.#isPublished !== undefined;
      if (this.files.push({ source: project.tree.source(file), isMeantToShip }) > MAX_FILES)
        throw tooManyFiles(`in "${shownPath(this.root)}"`);
    }
  }

  visit(folder: string, output: string | undefined, isLinked = false): void {
    const { project, selection } = this.tracing;
    const { settings } = project;
    if (isLinked && (selection.folders.has(folder) || isInside(this.root, folder))) return;
    if (isLinked && project.gitIgnore.ignores(folder, true)) return;
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    const before = this.files.length;
    if (isLinked) selection.folders.add(folder);
    for (const entry of entries.sort((one, other) => byCodeUnit(one.name, other.name))) {
      const file = path.join(folder, entry.name);
      if (entry.name === 'node_modules') {
        if (output && entry.isDirectory()) this.#addPackageLinks(file);
      } else if (!project.output.isAt(entry.name, file) && !settings.assets.some((mount) => mount.folder === file))
        this.#addEntry(file, entry, output);
    }
    const holdsOnlyOurs = output !== undefined && entries.length > 0;
    if (this.files.length === before && !holdsOnlyOurs) selection.folders.add(folder);
  }
}

export function surveyProject(tracing: Tracing, root: string): ProjectFile[] {
  const survey = new Survey(tracing, root);
  survey.visit(root, undefined);
  return survey.files;
}
