import type { Progress } from '../messages/reporter';

type OneOrMany = string | readonly string[];

/** What `build()` takes, and what may stand under "baked-pack" in package.json. See docs/cli.md for each. */
export interface BuildOptions {
  /** A folder or a file. Without one, the executable is a server for the assets. */
  readonly app?: string;
  /** Run the app as `npm start` does. */
  readonly start?: boolean;
  /** Public folders, each "DIR" or "DIR:/PREFIX". */
  readonly assets?: OneOrMany;
  /** Private folders and files. */
  readonly include?: OneOrMany;
  readonly exclude?: OneOrMany;
  readonly dotfiles?: boolean;
  readonly allowEmpty?: boolean;
  /** By extension: { ts: 'text/typescript' }. */
  readonly mime?: Readonly<Record<string, string>>;
  readonly spa?: boolean;
  /** The gzip level, from 0 to 9. */
  readonly compression?: number;
  readonly brotli?: boolean;
  /** In bytes, or such as "120MB". */
  readonly maxSize?: number | string;
  readonly carry?: OneOrMany;
  readonly external?: OneOrMany;
  readonly unpack?: OneOrMany;
  /** `false` keeps the project's entries from appearing in the working directory. */
  readonly atCwd?: OneOrMany | false;
  /** Defaults for variables: { NODE_ENV: 'production' }. */
  readonly env?: Readonly<Record<string, string>>;
  readonly nodeOption?: OneOrMany;
  readonly codeCache?: boolean;
  readonly hideSource?: boolean;
  readonly out?: string;
  readonly outDir?: string;
  readonly name?: string;
  readonly target?: OneOrMany;
  readonly node?: string;
  readonly nodeVersion?: string | number;
  /** The languages to keep: "en,de". */
  readonly locales?: OneOrMany;
  readonly keepSymbols?: boolean;
  readonly archives?: boolean;
  readonly sign?: string;
  readonly icon?: string;
  readonly hideConsole?: boolean;
  readonly productName?: string;
  readonly company?: string;
  readonly copyright?: string;
  /** These two concern only the command line. */
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}
