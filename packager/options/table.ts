// Every option once: flags, help, and the checks of package.json and of `build()` all come from here.
import type { BuildOptions } from './build-options';

export type OptionKey = Exclude<keyof BuildOptions, 'onProgress'>;

export interface Option {
  readonly type: 'switch' | 'text' | 'list' | 'map';
  /** What the help calls its value. */
  readonly value?: string;
  readonly short?: string;
  /** Relative to the package.json that it stands in, or else to the working directory. */
  readonly isPath?: boolean;
  /** It may be `false` too, and has a --no- form. */
  readonly canBeOff?: boolean;
  readonly help: string;
}

const onOff = (help: string, short?: string): Option => ({ type: 'switch', help, short });
const text = (value: string, help: string): Option => ({ type: 'text', value, help });
const list = (value: string, help: string): Option => ({ type: 'list', value, help });
const asPath = (option: Option): Option => ({ ...option, isPath: true });

export const OPTIONS: Readonly<Record<OptionKey, Option>> = {
  app: asPath(text('APP', 'the folder or the main file of the app')),
  start: onOff('run the app as "npm start" does'),
  assets: asPath(list('DIR[:/PREFIX]', 'public files, which the server serves')),
  include: asPath(list('PATH', 'a private folder or file that the app reads')),
  exclude: list('GLOB', 'leave out what matches'),
  dotfiles: onOff('bake the dotfiles in --assets and --include folders too'),
  allowEmpty: onOff('accept a folder with no files'),
  mime: { type: 'map', value: 'EXT=TYPE', help: 'the MIME type of an extension' },
  spa: onOff('answer page navigations to unknown paths with index.html'),
  compression: text('LEVEL', 'the gzip level, from 0 (none) to 9 (default: 6)'),
  brotli: onOff('bake a Brotli form of each asset too'),
  maxSize: text('SIZE', 'fail if an executable is larger, such as 120MB'),
  carry: list('PACKAGE', 'bake this package whole'),
  external: list('PACKAGE', 'leave this package out; it is loaded from beside the executable'),
  unpack: list('PACKAGE|PATH', 'give a package, or a ./path of the app, a place on the real disk'),
  atCwd: {
    ...asPath(list('DIR', "make a baked folder appear in the working directory; --no-at-cwd hides the project's")),
    canBeOff: true,
  },
  env: { type: 'map', value: 'NAME=VALUE', help: 'a default for a variable; the real environment wins' },
  nodeOption: list('OPTION', 'bake in an option of Node, such as --max-old-space-size=4096'),
  codeCache: onOff("bake V8's code cache (the default; --no-code-cache leaves it out)"),
  hideSource: onOff("bake the app's own modules as V8 bytecode alone"),
  out: { ...asPath(text('FILE', 'the executable (default: dist/NAME)')), short: 'o' },
  outDir: asPath(text('DIR', 'a folder for one executable per target, with checksums, SBOMs and notices')),
  name: text('NAME', "the name of the output (default: the package's)"),
  target: list('OS-CPU', 'linux, macos or windows, with x64 or arm64; or "all"'),
  node: asPath(text('FILE', 'the Node binary to build on')),
  nodeVersion: text('VERSION', 'an official Node: exact, a major, or "lts" (default: the running one)'),
  locales: list('LIST', "keep only these languages of Node's locale data, such as en,de"),
  keepSymbols: onOff("keep Node's symbols, for profilers"),
  archives: onOff('also pack each executable in --out-dir as .tar.gz or .zip'),
  sign: text('COMMAND', 'a command that signs each executable'),
  icon: asPath(text('FILE', 'the .ico of a Windows executable')),
  hideConsole: onOff('make a Windows program that opens no console window'),
  productName: text('TEXT', 'for the version details on Windows'),
  company: text('TEXT', 'for the version details on Windows'),
  copyright: text('TEXT', 'for the version details on Windows'),
  json: onOff('print the result as JSON'),
  quiet: onOff('print only warnings and errors', 'q'),
};

export const flagOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
