// Turns what the user wrote, in flags and in package.json, into what the build uses. This happens once.
import fs from 'node:fs';
import path from 'node:path';
import type { StartUp } from '../../runtime/archive/start-up';
import { type AssetMount, parseMount } from '../../runtime/files/mount';
import { isObject, readJsonFile } from '../disk/json-file';
import { isInside, nearestPackageFolder, statOf, withRealParent } from '../disk/paths';
import type { WindowsDetails } from '../executable/formats';
import { fileStem } from '../executable/names';
import { parseTargets, type Target } from '../executable/node/target';
import { BuildError } from '../messages/errors';
import { shownPath } from '../messages/shown-path';
import { parseSize } from '../messages/sizes';
import type { BuildOptions } from './build-options';
import { type Checked, checkOptions } from './check';
import { type App, findApp } from './find-app';
import { mustExist } from './missing-path';
import { resolveStartUp } from './start-up';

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
  /** Its preloads have no paths yet. */
  readonly startUp: StartUp;
  /** The folders that an --exclude with a slash may be written from. */
  readonly excludeFrom: string[];
  /** The NAME of the folder NAME-data. */
  readonly dataName: string;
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

function checkTogether({ out, outDir, targets, archives }: Settings): void {
  if (out && outDir)
    refuse('Both --out and --out-dir were given.', 'Use --out for one file, or --out-dir for a release.');
  if (out && targets.length > 1)
    refuse('--out names one file, but there are several targets.', 'Use --out-dir DIR instead.');
  if (archives && !outDir) refuse('--archives has no folder to write to.', 'Add --out-dir DIR.');
  if (out && !out.endsWith(path.sep) && statOf(out)?.isDirectory())
    refuse(
      `The output "${shownPath(out)}" is a folder.`,
      'Give --out a file name, or end it with a slash to write into that folder.',
    );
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
  const servesAssets = options.app === undefined && !options.start && (options.assets?.length ?? 0) > 0;
  const found = servesAssets ? undefined : findApp(options.app, options.start);
  const [app, site] = found && 'site' in found ? [undefined, found] : [found, undefined];
  const field = (key: string): string | undefined =>
    typeof found?.json[key] === 'string' ? found.json[key] : undefined;
  const env = { ...saved.env, ...given.env };
  const { compression = String(DEFAULT_LEVEL), maxSize, icon, company, copyright } = options;
  const targets = parseTargets(options.target ?? []);
  const name = options.name ?? field('name');
  const settings: Settings = {
    ...{ exclude: [], carry: [], external: [], codeCache: true, keepSymbols: false, archives: false },
    ...{ dotfiles: false, allowEmpty: false, spa: site?.isSpa ?? false, brotli: false, json: false, quiet: false },
    ...{ hideSource: false, hideConsole: false },
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    app,
    targets,
    assets: [...new Set([...(site ? [`${site.site}:/`] : []), ...(options.assets ?? [])])].map(resolveAssets),
    include: existing(options.include, 'The path to include'),
    atCwd: existing(options.atCwd || [], 'The folder for --at-cwd'),
    showsAtCwd: options.atCwd !== false,
    env,
    ...resolveStartUp(app, options.nodeOption ?? [], env),
    excludeFrom: [fs.realpathSync(process.cwd()), ...(app ? [app.folder] : [])],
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
    name: fileStem(name || path.parse(options.app ?? app?.folder ?? 'site').name),
    dataName: fileStem(name || (!app ? 'site' : app.started?.isLauncher ? 'app' : path.parse(app.entry).name)),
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
