// The builder's disk, as the resolver sees it. It notes what resolution depends on, since that must be baked too.
import fs from 'node:fs';
import path from 'node:path';
import { lookupFoldersOf, type PackageJson, type Tree } from '../../runtime/modules/resolver';
import { type DiskFile, diskFile } from '../disk/disk-file';
import { readJsonFile } from '../disk/json-file';
import { statOf } from '../disk/paths';

type Names = Record<string, string>;

export interface Manifest extends PackageJson {
  readonly version?: string;
  readonly license?: unknown;
  readonly os?: string[] | string;
  readonly cpu?: string[] | string;
  readonly libc?: string[] | string;
  readonly workspaces?: unknown;
  readonly files?: unknown;
  readonly dependencies?: Names;
  readonly optionalDependencies?: Names;
  readonly peerDependencies?: Names;
  readonly devDependencies?: Names;
}

function remembered<Value>(compute: (key: string) => Value): (key: string) => Value {
  const values = new Map<string, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as Value;
  };
}

const INSTALLED_PACKAGE = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/]|$)/;

export class DiskTree implements Tree {
  /** Each link that resolution went through, with its real target. */
  readonly links = new Map<string, string>();
  readonly #stat = remembered(statOf);

  readonly kind = (file: string): 'file' | 'folder' | undefined => {
    const stats = this.#stat(file);
    return stats?.isDirectory() ? 'folder' : stats?.isFile() ? 'file' : undefined;
  };

  readonly source = remembered((file): DiskFile => diskFile(file, this.#stat(file)));

  readonly realPath: (file: string) => string = remembered((file): string => {
    const parent = path.dirname(file);
    if (parent === file) return file;
    const direct = path.join(this.realPath(parent), path.basename(file));
    if (!fs.lstatSync(direct).isSymbolicLink()) return direct;
    this.links.set(direct, fs.realpathSync(direct));
    return this.links.get(direct) as string;
  });

  readonly packageIn = remembered((folder): Manifest | undefined => {
    const file = path.join(folder, 'package.json');
    return this.kind(file) === 'file' ? readJsonFile(file) : undefined;
  });

  /** For a package.json that nothing resolves by. If it is malformed, as in a template, it is just a file. */
  readonly anyPackageIn = remembered((folder): Manifest | undefined => {
    try {
      return this.packageIn(folder);
    } catch {
      return undefined;
    }
  });

  /** The root of the package that a file in this folder belongs to. Inner package.json files only set a "type". */
  readonly packageRoot: (folder: string) => string | undefined = remembered((folder): string | undefined => {
    const installed = INSTALLED_PACKAGE.exec(folder)?.[0];
    if (installed) return installed;
    if (this.anyPackageIn(folder)?.name) return folder;
    return path.dirname(folder) === folder ? undefined : this.packageRoot(path.dirname(folder));
  });

  /** Where the package `name` is found from a folder, before links are followed. */
  findPackage(name: string, from: string): string | undefined {
    return lookupFoldersOf(from)
      .filter((modules) => this.kind(modules) === 'folder')
      .map((modules) => path.join(modules, name))
      .find((folder) => this.kind(folder) === 'folder');
  }
}

export const isInstalled = (file: string): boolean => INSTALLED_PACKAGE.test(file);

/** The user's code, as against what was installed. An installed app is analysed like any other package. */
export const isOwn = (file: string): boolean => !isInstalled(file);

export function dependenciesOf(json: Manifest | undefined): string[] {
  return Object.keys({ ...json?.dependencies, ...json?.optionalDependencies, ...json?.peerDependencies });
}
