// Which packages are carried whole, and where was each found?
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { isOwn } from '../disk-tree';
import type { Project } from '../project/project';

/** A reason to carry a package and to unpack it, which also means that the app needs real paths. */
export const HAS_ADDON = 'has an addon';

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

export class PackageSet {
  readonly carried = new Map<string, CarriedPackage>();
  readonly lookups: Lookup[] = [];
  /** Those whose files are still to be listed. */
  readonly waiting: CarriedPackage[] = [];

  constructor(private readonly project: Project) {}

  carry(folder: string, reason: string): void {
    const { app, tree } = this.project;
    if ((folder === app.folder && isOwn(folder)) || this.carried.has(folder)) return;
    const carried = { name: tree.packageIn(folder)?.name ?? path.basename(folder), folder, reason, files: [] };
    this.carried.set(folder, carried);
    this.waiting.push(carried);
  }

  /** The real folder of an installed package. */
  lookUp(name: string, from: string): string | undefined {
    const { tree } = this.project;
    const folder = tree.findPackage(name, from);
    if (folder) this.lookups.push({ from, name, folder });
    return folder && tree.realPath(folder);
  }

  /** Carries the package that `name` means from a folder, unless it is absent, external or for another platform. */
  carryNamed(name: string, from: string, reason: string): string | undefined {
    const { external } = this.project.settings;
    const folder = name === 'baked-pack' || external.includes(name) ? undefined : this.lookUp(name, from);
    if (!folder || !this.project.fits(path.join(folder, 'package.json'))) return undefined;
    this.carry(folder, reason);
    return folder;
  }
}
