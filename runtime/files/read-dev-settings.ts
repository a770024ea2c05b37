import fs from 'node:fs';
import path from 'node:path';
import type { MimeOverrides } from './mime-type';
import { type AssetMount, parseMount } from './mount';

/** What a build would be told. `baked-pack dev` passes it as JSON in BAKED_PACK_DEV. */
export interface DevSettings {
  readonly appFolder: string;
  /** With absolute folders. */
  readonly assets: readonly AssetMount[];
  readonly exclude: readonly string[];
  /** The folders that a glob may be written from. Default: the app's. */
  readonly excludeFrom?: readonly string[];
  readonly dotfiles: boolean;
  readonly mime: MimeOverrides;
  readonly spa: boolean;
}

function parseJson(text: string, origin: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text.replace(/^\uFEFF/, '')));
  } catch (error) {
    throw new Error(`${origin} is not valid JSON, so the asset folders are unknown: ${(error as Error).message}`);
  }
}

function nearestPackageFolder(folder: string): string | undefined {
  if (fs.existsSync(path.join(folder, 'package.json'))) return folder;
  return folder === path.dirname(folder) ? undefined : nearestPackageFolder(path.dirname(folder));
}

function mainScriptFolder(): string | undefined {
  const script = process.argv[1];
  // With `node -e` or a script on stdin, this is the first argument instead.
  if (!script || !path.isAbsolute(script)) return undefined;
  if (!fs.existsSync(script)) return path.dirname(script);
  const realPath = fs.realpathSync(script);
  return fs.statSync(realPath).isDirectory() ? realPath : path.dirname(realPath);
}

/** Undefined if the folder's package.json has no "baked-pack" key. */
function readPackageSettings(appFolder: string): DevSettings | undefined {
  const file = path.join(appFolder, 'package.json');
  const key = parseJson(fs.readFileSync(file, 'utf8'), file)['baked-pack'];
  if (key === undefined) return undefined;
  const settings: Record<string, unknown> = Object(key);

  function strings(name: string): string[] {
    const values = [settings[name] ?? []].flat();
    if (values.every((value) => typeof value === 'string')) return values;
    throw new Error(`"${name}" under "baked-pack" in ${file} must be a string or a list of strings.`);
  }

  const mounts = strings('assets').map((text) => parseMount(text));
  return {
    appFolder,
    assets: mounts.map(({ folder, prefix }) => ({ folder: path.resolve(appFolder, folder), prefix })),
    exclude: strings('exclude'),
    dotfiles: settings.dotfiles === true,
    mime: Object(settings.mime),
    spa: settings.spa === true,
  };
}

export function readDevSettings(): DevSettings {
  const defaults = { appFolder: process.cwd(), assets: [], exclude: [], dotfiles: false, mime: {}, spa: false };
  const passed = process.env.BAKED_PACK_DEV;
  if (passed) return { ...defaults, ...parseJson(passed, 'BAKED_PACK_DEV') };

  const scriptFolder = mainScriptFolder();
  const scriptPackage = scriptFolder && nearestPackageFolder(scriptFolder);
  const own = scriptPackage && readPackageSettings(scriptPackage);
  if (own) return own;
  // The main script may be a test runner or a process manager, which has a package.json of its own.
  const workingPackage = nearestPackageFolder(process.cwd());
  const borrowed = workingPackage && readPackageSettings(workingPackage);
  return borrowed || { ...defaults, appFolder: scriptPackage ?? scriptFolder ?? workingPackage ?? process.cwd() };
}
