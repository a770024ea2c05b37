// Turns what the user wrote, in flags and in package.json, into what the build uses. This happens once.
import path from 'node:path';
import { type AssetMount, parseMount } from '../../runtime/files/mount';
import { BuildError } from '../errors';
import { isInside, nearestPackageFolder, statOf, withRealParent } from '../files/paths';
import type { WindowsDetails } from '../inject';
import { isObject, readJsonFile } from '../json-file';
import { parseTargets, type Target } from '../node/target';
import { fileStem } from '../release/names';
import { shownPath } from '../shown-path';
import { parseSize } from '../sizes';
import type { BuildOptions } from './build-options';
import { type Checked, checkOptions } from './check';
import { type App, findApp } from './find-app';
import { mustExist } from './missing-path';

type Lists = 'include' | 'exclude' | 'carry' | 'external' | 'unpack' | 'atCwd' | 'nodeOption' | 'locales';
type Switches =
  | 'dotfiles'
  | 'allowEmpty'
  | 'spa'
  | 'brotli'
  | 'codeCache'
  | 'keepSymbols'
  | 'archives'
  | 'json'
  | 'quiet'
  | 'hideSource'
  | 'hideConsole'
  | 'showsAtCwd';

export interface Settings
  extends Readonly<Record<Lists, string[]>>,
    Readonly<Record<Switches, boolean>>,
    Pick<Checked, 'out' | 'outDir' | 'node' | 'nodeVersion' | 'sign'> {
  readonly app: App | undefined;
  readonly assets: AssetMount[];
  readonly mime: Record<string, string>;
  readonly env: Record<string, string>;
  readonly level: number;
  readonly maxSize: number;
  /** Empty if none was named. */
  readonly targets: Target[];
  /** For the output's file name. */
  readonly name: string;
  /** What the user or the package calls the app. A folder's name isn't that: it differs from machine to machine. */
  readonly product: { readonly name?: string; readonly version?: string; readonly license?: string };
  readonly windows: WindowsDetails;
}

const DEFAULT_LEVEL = 6;
const MIME_TYPE = /^[\w.+-]+\/[\w.+-]+(; ?[\w-]+=[\w.+-]+)*$/;
const LOADS_CODE = /^(-r|--require|--import|--(experimental-)?loader|-e|--eval|-p|--print)(=|$)/;

function optionsIn(folder: string | undefined): Checked | undefined {
  const file = folder && path.join(folder, 'package.json');
  const section = file ? readJsonFile(file)['baked-pack'] : undefined;
  if (!folder || !file || section === undefined) return undefined;
  const origin = `under "baked-pack" in "${shownPath(file)}"`;
  if (isObject(section)) return checkOptions(section, folder, origin);
  throw new BuildError(
    `What stands ${origin} is no object.`,
    'Write it like this: "baked-pack": { "assets": "public" }.',
  );
}

/** The app's own package.json counts; without options there, that of the project around it that we are run in. */
function savedOptions(app: string | undefined): Checked {
  const here = nearestPackageFolder(process.cwd());
  if (app === undefined) {
    const saved = optionsIn(here) ?? {};
    return saved.app === undefined ? saved : { ...optionsIn(nearestPackageFolder(saved.app)), ...saved };
  }
  const own = optionsIn(nearestPackageFolder(app));
  const outer = own || !here || !isInside(app, here) ? undefined : optionsIn(here);
  return own ?? (outer && (outer.app ?? app) === app ? outer : {});
}

function refuse(problem: string, remedy: string): never {
  throw new BuildError(problem, remedy);
}

function resolveMime(given: Readonly<Record<string, string>>): Record<string, string> {
  const entries = Object.entries(given).map(([extension, type]) => {
    if (!MIME_TYPE.test(type)) refuse(`"${type}" is no MIME type.`, 'Write it like this: --mime ts=text/typescript.');
    return [extension.replace(/^\*?\./, '').toLowerCase(), type];
  });
  return Object.fromEntries(entries);
}

function resolveAssets(text: string): AssetMount {
  const { folder, prefix } = parseMount(text);
  if (!mustExist(folder, 'The asset folder').isDirectory()) {
    refuse(`The asset folder "${shownPath(folder)}" is a file.`, 'Give --assets the folder that holds it.');
  }
  return { folder: withRealParent(folder), prefix };
}

function existing(files: string[] | undefined, what: string): string[] {
  return (files ?? []).map((file) => mustExist(file, what) && withRealParent(file));
}

function checkTogether({ app, assets, out, outDir, targets, archives, nodeOption }: Settings): void {
  if (!app && assets.length === 0) {
    refuse(
      'There is nothing to build.',
      'Name an app, a folder of assets, or both: baked-pack build ./app --assets ./public',
    );
  }
  if (out && outDir)
    refuse('Both --out and --out-dir were given.', 'Use --out for one file, or --out-dir for a release.');
  if (out && targets.length > 1)
    refuse('--out names one file, but there are several targets.', 'Use --out-dir DIR instead.');
  if (archives && !outDir) refuse('--archives has no folder to write to.', 'Add --out-dir DIR.');
  if (out && statOf(out)?.isDirectory())
    refuse(`The output "${shownPath(out)}" is a folder.`, 'Give --out a file name, or use --out-dir.');
  for (const option of nodeOption) {
    if (LOADS_CODE.test(option))
      refuse(`The Node option "${option}" can't be baked in.`, "Import that code at the top of the app's main file.");
    if (!option.startsWith('--'))
      refuse(`"${option}" is no option of Node.`, 'Write it whole: --node-option=--max-old-space-size=4096');
  }
}

export function resolveOptions({ onProgress: _, ...written }: BuildOptions): Settings {
  const given = checkOptions(written, process.cwd(), 'given to the build');
  const saved = savedOptions(given.app);
  // A flag also overrides the saved option that it excludes.
  const overridden = {
    ...(given.out && { outDir: undefined, archives: undefined }),
    ...(given.outDir && { out: undefined }),
  };
  const options = { ...saved, ...overridden, ...given, mime: { ...saved.mime, ...given.mime } };
  const app = options.app === undefined ? undefined : findApp(options.app);
  const field = (key: string): string | undefined => (typeof app?.json[key] === 'string' ? app.json[key] : undefined);
  const { compression = String(DEFAULT_LEVEL), maxSize, icon, company, copyright } = options;
  const targets = parseTargets(options.target ?? []);
  const name = options.name ?? field('name');
  const settings: Settings = {
    ...{ exclude: [], carry: [], external: [], nodeOption: [], codeCache: true, keepSymbols: false, archives: false },
    ...{ dotfiles: false, allowEmpty: false, spa: false, brotli: false, json: false, quiet: false },
    ...{ hideSource: false, hideConsole: false },
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    app,
    targets,
    assets: [...new Set(options.assets)].map(resolveAssets),
    include: existing(options.include, 'The path to include'),
    atCwd: existing(options.atCwd || [], 'The folder for --at-cwd'),
    showsAtCwd: options.atCwd !== false,
    env: { ...saved.env, ...given.env },
    locales: (options.locales ?? []).flatMap((text) => text.split(/[\s,]+/)).filter(Boolean),
    unpack: (options.unpack ?? []).flatMap((text) =>
      path.isAbsolute(text) ? existing([text], 'The path to unpack') : text,
    ),
    outDir: options.outDir ?? (targets.length > 1 && !options.out ? path.resolve('dist') : undefined),
    mime: resolveMime(options.mime),
    level: /^\d$/.test(compression)
      ? Number(compression)
      : refuse(`"${compression}" is no compression level.`, 'Choose from 0 (none) to 9 (smallest).'),
    maxSize:
      maxSize === undefined
        ? Number.POSITIVE_INFINITY
        : (parseSize(maxSize) ?? refuse(`"${maxSize}" is no size.`, 'Write it like 120MB or 1.5GiB.')),
    name: fileStem(name || (options.app === undefined ? 'site' : path.parse(options.app).name)),
    product: { name, version: field('version'), license: field('license') },
    windows: {
      icon,
      company,
      copyright,
      productName: options.productName ?? name,
      description: field('description'),
      version: field('version'),
    },
  };
  checkTogether(settings);
  return settings;
}
