// What analysis has found so far. Its steps add to this, and queue what is still to be looked at.
import path from 'node:path';
import type { BuildCache } from '../disk/cache/build-cache';
import type { DiskFile } from '../disk/disk-file';
import { ancestorsOf, isInside } from '../disk/paths';
import type { NodeBinary } from '../executable/node/node-binary';
import type { Reporter } from '../messages/reporter';
import { shownPath } from '../messages/shown-path';
import type { App } from '../options/find-app';
import type { Settings } from '../options/resolve';
import { DiskTree, isInstalled } from './disk-tree';
import type { ReadModule } from './modules/read-module';
import type { Purpose } from './modules/syntax/path-uses';
import { fitsNode } from './packages/platform-packages';
import type { Exclusions } from './project/exclusions';
import { GitIgnore } from './project/git-ignore';
import type { OwnOutput } from './project/own-output';

/**
 * How sure it is that a module runs: at every start, on some path through the code, only if an `import()` asks for
 * it, perhaps because a path names it or its folder, or only in that it lies in the project.
 */
export const REACH = { unnamed: 0, perhaps: 1, lazy: 2, sometimes: 3, always: 4 } as const;
export type Reach = (typeof REACH)[keyof typeof REACH];

export interface Site {
  readonly file: string;
  readonly line: number;
}

/** A place that the app names. */
export interface Naming {
  readonly place: string;
  readonly purpose: Purpose;
  readonly site: Site;
  /** "asked": package.json lists it. "sure": its path starts at the code. "likely": it is a relative name that fits. */
  readonly certainty: 'asked' | 'sure' | 'likely';
}

/** Why something is left out. Each completes "It is ...". */
export const REASON = {
  ignored: 'ignored by git',
  excluded: 'matched by --exclude',
  data: "the app's own data",
  dotfile: 'a dotfile',
  password: 'a file with a password or a token',
  forTools: 'of use only to git or a build',
  hidden: 'source, which --hide-source keeps out',
  linksOut: 'a link out of the project',
} as const;

export interface TracedModule extends ReadModule {
  readonly source: DiskFile;
  reach: Reach;
  readonly required: Map<string, string>;
  readonly imported: Map<string, string>;
}

export interface CarriedPackage {
  readonly name: string;
  readonly folder: string;
  readonly reason: string;
  /** Why it is unpacked, if it is. */
  unpacked?: string;
  files: DiskFile[];
}

/** A package that was found in a node_modules folder. */
export interface Lookup {
  readonly from: string;
  readonly name: string;
  readonly folder: string;
}

export interface Surroundings {
  readonly app: App;
  readonly settings: Settings;
  readonly node: NodeBinary;
  readonly cache: BuildCache;
  readonly output: OwnOutput;
  readonly exclusions: Exclusions;
  readonly reporter: Reporter;
  /** The files that the user named, which are baked whatever analysis finds. */
  readonly named: ReadonlySet<string>;
}

export class Findings {
  readonly tree = new DiskTree();
  readonly files = new Map<string, DiskFile>();
  readonly folders = new Set<string>();
  readonly modules = new Map<string, TracedModule>();
  readonly carried = new Map<string, CarriedPackage>();
  readonly lookups: Lookup[] = [];
  readonly needsDisk = new Set<string>();
  /** The app's files and folders that its code was seen to read, with where. */
  readonly read = new Map<string, Site>();
  /** The files that its code names, until it is decided which of them are baked. */
  readonly namedByCode = new Map<string, Naming>();
  /** The files that are baked only because they are in the project. */
  readonly unnamed = new Set<string>();
  /** Files and whole folders, each with its reason. */
  readonly leftOut = new Map<string, string>();
  readonly buildOutput = new Set<string>();
  /** The files and folders that its code may write to, and the paths from the code's own folder that it surely does. */
  readonly written = new Map<string, Site>();
  readonly writesBesideCode: Pick<Naming, 'place' | 'site'>[] = [];
  /** True if it loads a module of which nothing is known, and which may be any of the app's dependencies. */
  loadsAnything = false;
  /** The parts of baked-pack that the code imports. */
  readonly ownParts = new Set<string>();
  /** The app's folder, or the workspace that it is part of, or the project that it is installed in. */
  readonly project: string;
  readonly gitIgnore: GitIgnore;
  waitingModules = new Map<string, Reach>();
  waitingPackages: CarriedPackage[] = [];
  readonly #reach = new Map<string, Reach>();

  constructor(readonly given: Surroundings) {
    const isWorkspace = (folder: string): boolean =>
      this.tree.kind(path.join(folder, 'pnpm-workspace.yaml')) === 'file' ||
      this.tree.anyPackageIn(folder)?.workspaces !== undefined;
    const above = ancestorsOf(given.app.folder);
    const around = isInstalled(given.app.folder)
      ? above.find((folder) => !/[\\/]node_modules([\\/]|$)/.test(folder))
      : above.find(isWorkspace);
    this.project = around ?? given.app.folder;
    this.gitIgnore = new GitIgnore(this.project, given.app.folder);
  }

  get isWaiting(): boolean {
    return this.waitingModules.size + this.waitingPackages.length > 0;
  }

  /** Such a program is carried whole with all that it depends on, so there is little to learn from its code. */
  get isInstalledApp(): boolean {
    return isInstalled(this.given.app.folder);
  }

  /** False if imports tell all that the app can load. */
  get mayLoadUnseen(): boolean {
    return this.carried.size > 0 || [...this.modules.values()].some(({ facts }) => facts.opacity);
  }

  /** The user's code, as against what was installed. An installed app is analysed like any other package. */
  isOwn(file: string): boolean {
    return !isInstalled(file);
  }

  /** The root of the package that holds a file; the app's folder for files that are in none. */
  packageOf(file: string): string {
    const { folder } = this.given.app;
    const root = this.tree.packageRoot(path.dirname(file)) ?? folder;
    return this.isOwn(file) && (isInside(folder, root) || (isInside(root, folder) && this.project === folder))
      ? folder
      : root;
  }

  bake(source: DiskFile): void {
    if (!this.files.has(source.file)) this.files.set(source.file, source);
  }

  /** A module is looked at again if it turns out to be surer to run. */
  follow(file: string, reach: Reach): void {
    if ((this.#reach.get(file) ?? -1) >= reach) return;
    this.#reach.set(file, reach);
    this.waitingModules.set(file, reach);
  }

  carry(folder: string, reason: string): void {
    if ((folder === this.given.app.folder && this.isOwn(folder)) || this.carried.has(folder)) return;
    const name = this.tree.packageIn(folder)?.name ?? path.basename(folder);
    this.carried.set(folder, { name, folder, reason, files: [] });
    this.waitingPackages.push(this.carried.get(folder) as CarriedPackage);
  }

  /** The real folder of an installed package. */
  lookUp(name: string, from: string): string | undefined {
    const folder = this.tree.findPackage(name, from);
    if (folder) this.lookups.push({ from, name, folder });
    return folder && this.tree.realPath(folder);
  }

  /** Carries the package that `name` means from a folder, unless it is absent, external or for another platform. */
  carryNamed(name: string, from: string, reason: string): string | undefined {
    const { external } = this.given.settings;
    const folder = name === 'baked-pack' || external.includes(name) ? undefined : this.lookUp(name, from);
    if (!folder || !this.fits(path.join(folder, 'package.json'))) return undefined;
    this.carry(folder, reason);
    return folder;
  }

  /** False for a file of a package that is installed for another platform than the target. */
  fits(file: string): boolean {
    return this.isOwn(file) || fitsNode(this.tree.packageIn(this.packageOf(file)) ?? {}, this.given.node);
  }

  dependsOnBakedPack(folder: string): boolean {
    const json = this.tree.packageIn(folder);
    return 'baked-pack' in { ...json?.dependencies, ...json?.peerDependencies };
  }

  warn(site: Site | undefined, message: string, remedy: string): void {
    this.given.reporter.warn({ message, remedy, ...(site && { file: shownPath(site.file), line: site.line }) });
  }
}
