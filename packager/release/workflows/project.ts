// What the project in the working directory needs before it can be built on a fresh machine.
import fs from 'node:fs';
import path from 'node:path';
import { readJsonFile } from '../../disk/json-file';
import type { Reporter } from '../../messages/reporter';
import { installCommands } from './installers';
import { shellLine } from './quote';

type Texts = Readonly<Record<string, string | undefined>>;

interface Manifest {
  readonly name?: string;
  readonly scripts?: Texts;
  readonly dependencies?: Texts;
  readonly devDependencies?: Texts;
  readonly workspaces?: unknown;
  readonly 'baked-pack'?: Readonly<Record<string, unknown>>;
}

export interface Project {
  readonly settings: NonNullable<Manifest['baked-pack']>;
  /** The command that runs the project's own copy. Never npx, which would look for the name on npm. */
  readonly bakedPack: string;
  /** Shell commands that install the packages and make what the build reads. */
  readonly setUp: readonly string[];
  readonly test: string;
}

function readManifest(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  return fs.existsSync(file) ? (readJsonFile(file) as Manifest) : {};
}

/** An app in a folder of its own may have packages of its own, unless a workspace installs them. */
function installApp(app: unknown, root: Manifest): string[] {
  if (typeof app !== 'string' || path.resolve(app) === process.cwd()) return [];
  if (root.workspaces || fs.existsSync('pnpm-workspace.yaml')) return [];
  const names = Object.keys(readManifest(app).dependencies ?? {}).filter((name) => name !== 'baked-pack');
  return names.length > 0 ? [`(${shellLine(['cd', app])} && ${installCommands(app).join(' && ')})`] : [];
}

function checkOwnCopy({ dependencies, devDependencies }: Manifest, reporter: Reporter): void {
  const source = devDependencies?.['baked-pack'] ?? dependencies?.['baked-pack'];
  const remedy = 'Run npm install --save-dev with a tarball of it that you commit.';
  if (source === undefined) {
    reporter.warn({
      message: "The generated files run the project's own baked-pack, but package.json has none.",
      remedy,
    });
  } else if (/^((file|link):)?(\.\.|[/~][/\w]|[a-z]:[\\/])/i.test(source) && !/^~\d/.test(source)) {
    reporter.warn({ message: `baked-pack is installed from "${source}", which other machines don't have.`, remedy });
  } else if (!/[:/]|\.tgz$/.test(source)) {
    reporter.warn({
      message: `package.json asks npm for baked-pack "${source}", but it isn't published there.`,
      remedy,
    });
  }
}

export function readProject(app: string | undefined, reporter: Reporter): Project {
  const manifest = readManifest('.');
  const { build, test } = manifest.scripts ?? {};
  const settings = manifest['baked-pack'] ?? {};
  const isBakedPack = manifest.name === 'baked-pack';
  if (!isBakedPack) checkOwnCopy(manifest, reporter);
  // A build script that runs baked-pack would only make an executable that nothing uses.
  const prepare = build && !build.includes('baked-pack') ? ['npm run build'] : [];
  return {
    settings,
    bakedPack: isBakedPack ? 'node bin/baked-pack.js' : 'node_modules/.bin/baked-pack',
    setUp: [...installCommands('.'), ...installApp(app ?? settings.app, manifest), ...prepare],
    // What npm init writes as the test script only fails.
    test: test?.includes('no test specified') ? 'echo "There are no tests yet."' : 'npm test --if-present',
  };
}
