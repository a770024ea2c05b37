// Works out what `npm start` would run. See "The start script" in docs/apps.md.
import fs from 'node:fs';
import path from 'node:path';
import type { StartUp, Word } from '../../runtime/archive/start-up';
import { lookupFoldersOf, NEEDS_COMPILING } from '../../runtime/modules/resolver';
import { isObject } from '../disk/json-file';
import { ancestorsOf, statOf } from '../disk/paths';
import { declaredPackages, frameworkOf } from './frameworks';
import { commandsOf, fileAt, mainFileIn, packageJsonIn } from './main-file';
import { type NodeArguments, RUNS_NO_FILE, sortNodeArguments, TAKES_FILE } from './node-arguments';
import { assignmentIn, NotUnderstood, parseSteps, plainText, shownWord } from './shell-words';

export interface Started extends Pick<StartUp, 'variables' | 'args'> {
  /** The working directory of the program. */
  readonly folder: string;
  /** Its main file, which need not exist. Undefined for a framework's development server. */
  readonly program: string | undefined;
  readonly isLauncher: boolean;
  readonly node: NodeArguments;
  /** The steps that come before it. */
  readonly skipped: string[];
}

/** What the script has said so far. */
interface State extends Pick<Started, 'variables' | 'skipped'> {
  folder: string;
  readonly nodeWords: string[];
  readonly entered: Set<string>;
}

// The table of runners.
const PASSES_ON = /^(cross-env|env|exec|npx|pnpx)$/;
const READS_ENV_FILE = /^(dotenvx?|env-cmd)$/;
const RUNS_FILE = /^(tsx|ts-node(-\w+)?|tsnd|nodemon|node-dev|esno|babel-node|pm2(-runtime)?|forever|supervisor)$/;
const RUNS_SEVERAL = /^(concurrently|npm-run-all|run-[sp]|turbo|nx|lerna)$/;
const RUNNERS_VERB = /^(watch|start)$/;
const RUNNERS_FLAG_WITH_VALUE =
  /^(-[weidnPO]|--(watch|ext|ignore|delay|name|project|tsconfig|config|signal|instances|presets|extensions|env))$/;
const COMPILES_TYPESCRIPT = /^(tsx|ts-node|tsconfig-paths|@swc-node\/register|esbuild-register)(\/|$)/;
const FOR_DEVELOPING = /^--(watch|inspect|experimental-(strip|transform)-types)/;

export function scriptIn(folder: string, name: string): string | undefined {
  const { scripts } = packageJsonIn(folder);
  const text = isObject(scripts) && Object.hasOwn(scripts, name) ? scripts[name] : undefined;
  return typeof text === 'string' && text.trim() !== '' ? text : undefined;
}

function textOf(word: Word | undefined): string {
  const text = plainText(word ?? []);
  if (text === undefined) throw new NotUnderstood(`takes "${shownWord(word ?? [])}" from the environment`);
  return text;
}

/** pnpm's and Windows' node_modules/.bin holds scripts and not links, so the packages are asked first. */
function findLauncher(name: string, from: string): string | undefined {
  const lookup = lookupFoldersOf(from);
  const packages = ancestorsOf(from).flatMap((folder) => declaredPackages(packageJsonIn(folder)));
  for (const folder of packages.flatMap((declared) => lookup.map((modules) => path.join(modules, declared)))) {
    const file = commandsOf(packageJsonIn(folder))[name];
    if (file) return path.join(folder, file);
  }
  const links = lookup.map((modules) => path.join(modules, '.bin', name));
  return links.find((link) => statOf(link) && fs.lstatSync(link).isSymbolicLink());
}

function started(state: State, program: string | undefined, args: Word[], isLauncher = false): Started {
  const { options, preloads, envFiles } = sortNodeArguments(state.nodeWords);
  const refused = options.find((option) => RUNS_NO_FILE.test(option));
  if (refused) throw new NotUnderstood(`gives Node "${refused}", and no file to run`);
  const isNeedless = (specifier: string): boolean =>
    NEEDS_COMPILING.test(program ?? '') && COMPILES_TYPESCRIPT.test(specifier);
  const node = {
    envFiles,
    options: options.filter((option) => !FOR_DEVELOPING.test(option)),
    preloads: preloads.filter(({ specifier }) => !isNeedless(specifier)),
  };
  return { folder: state.folder, variables: state.variables, skipped: state.skipped, node, program, args, isLauncher };
}

function runFile(state: State, name: string, args: Word[]): Started {
  const place = path.resolve(state.folder, name);
  if (path.basename(path.dirname(place)) === '.bin') return runWords(state, [[path.basename(place)], ...args]);
  const file = fileAt(place) ?? (statOf(place)?.isDirectory() ? mainFileIn(place, false) : undefined) ?? place;
  return started(state, file, args, /[\\/]node_modules[\\/]/.test(file.slice(state.folder.length)));
}

function runNode(state: State, words: Word[]): Started {
  for (let word = words.shift(); word; word = words.shift()) {
    const text = textOf(word);
    const last = state.nodeWords.at(-1) ?? '';
    const isValue = /^--[\w-]+$/.test(last) && words.length > 0 && !fileAt(path.resolve(state.folder, text));
    if (text === '--') continue;
    if (text.startsWith('-')) state.nodeWords.push(TAKES_FILE.test(text) ? `${text}=${textOf(words.shift())}` : text);
    else if (isValue && !/[\\/]|\.[cm]?[jt]s$/.test(text)) state.nodeWords.push(`${state.nodeWords.pop()}=${text}`);
    else return runFile(state, text, words);
  }
  started(state, undefined, []);
  throw new NotUnderstood('gives Node no file to run');
}

/** A runner gives way to its file. Of its flags, only those that are Node's count. */
function runRunner(state: State, runner: string, words: Word[]): Started {
  const isManager = /^(pm2|forever)/.test(runner);
  for (let word = words.shift(); word; word = words.shift()) {
    const text = textOf(word);
    if (/^(-x|--exec)$/.test(text) && runner === 'nodemon')
      return runWords(state, [...(parseSteps(textOf(words.shift())).at(-1)?.words ?? []), ...words]);
    if (TAKES_FILE.test(text)) state.nodeWords.push(`${text}=${textOf(words.shift())}`);
    else if (RUNNERS_FLAG_WITH_VALUE.test(text)) words.shift();
    else if (text.startsWith('--') && process.allowedNodeEnvironmentFlags.has(text)) state.nodeWords.push(text);
    else if (text.startsWith('--env-file')) state.nodeWords.push(text);
    else if (text.startsWith('-') || RUNNERS_VERB.test(text)) continue;
    else if (isManager && /\.(json|ya?ml)$|\.config\.\w+$/.test(text))
      throw new NotUnderstood(`leaves it to "${text}" to say what runs`);
    else {
      const own = words.findIndex((other) => plainText(other) === '--');
      return runFile(state, text, isManager && own < 0 ? [] : words.slice(own + 1));
    }
  }
  return runFile(state, '.', []);
}

function runEnvReader(state: State, words: Word[]): Started {
  const files: string[] = [];
  while (/^(-|run$)/.test(plainText(words[0]) ?? '')) {
    const flag = textOf(words.shift());
    if (flag === '--') break;
    if (/^(-[ef]|--(env-)?file)$/.test(flag)) files.push(textOf(words.shift()));
    else if (flag !== 'run') throw new NotUnderstood(`reads its variables with "${flag}"`);
  }
  // For these runners the first file wins, and for Node the last.
  state.nodeWords.push(
    ...(files.length > 0 ? files.reverse() : ['.env']).map((file) => `--env-file-if-exists=${file}`),
  );
  return runWords(state, words);
}

function runPackageManager(state: State, words: Word[]): Started {
  const names: string[] = [];
  while (words.length > 0 && plainText(words[0]) !== '--') {
    const [flag = '', value] = textOf(words[0]).split(/(?<=^-[\w-]+)=/);
    const isFolder = /^(-[wCF]|--(prefix|workspace|cwd|dir|filter))$/.test(flag);
    if (names.length > 0 && !isFolder) break;
    words.shift();
    if (isFolder) {
      const name = value ?? textOf(words.shift());
      const places = [path.resolve(state.folder, name), path.join(state.folder, 'node_modules', name)];
      const folder = places.find((place) => statOf(path.join(place, 'package.json')));
      if (!folder) throw new NotUnderstood(`starts the package "${name}"; build in that package's folder`);
      state.folder = fs.realpathSync(folder);
    } else if (!/^(-|run(-script)?$|exec$)/.test(flag)) names.push(flag);
  }
  const [name = ''] = names;
  const args = words.slice(plainText(words[0]) === '--' ? 1 : 0);
  return scriptIn(state.folder, name) ? runScript(state, name, args) : runWords(state, [[name], ...args]);
}

/** Takes the assignments from the front of `words`. */
function assign(state: State, words: Word[]): void {
  for (let pair = assignmentIn(words[0] ?? []); pair; pair = assignmentIn(words[0] ?? [])) {
    words.shift();
    const options = pair[0] === 'NODE_OPTIONS' ? pair[1].filter((part) => typeof part === 'string') : undefined;
    if (options) state.nodeWords.push(...(parseSteps(options.join(' '))[0]?.words.map(textOf) ?? []));
    else state.variables.push(pair);
  }
}

function runWords(state: State, words: Word[]): Started {
  assign(state, words);
  if (words.length === 0) throw new NotUnderstood('runs no program');
  const line = words.map(shownWord).join(' ');
  const name = textOf(words.shift());
  if (PASSES_ON.test(name)) {
    while (/^(-y|--yes|--no|--no-install|--)$/.test(plainText(words[0]) ?? '')) words.shift();
    return runWords(state, words);
  }
  if (name === 'node') return runNode(state, words);
  if (/^(p?npm|yarn)$/.test(name)) return runPackageManager(state, words);
  if (READS_ENV_FILE.test(name)) return runEnvReader(state, words);
  if (RUNS_FILE.test(name)) return runRunner(state, name, words);
  if (RUNS_SEVERAL.test(name)) throw new NotUnderstood(`has "${name}" run other scripts`);
  if (frameworkOf(packageJsonIn(state.folder))?.devServer?.test(line)) return started(state, undefined, []);
  const launcher = /[\\/]/.test(name) ? undefined : findLauncher(name, state.folder);
  if (launcher) return started(state, launcher, words, true);
  if (!/[\\/]/.test(name)) throw new NotUnderstood(`runs "${name}", which is no command of an installed package`);
  const file = fileAt(path.resolve(state.folder, name));
  if (file && !name.includes('.bin') && !/^\uFEFF?#!.*\b(node|tsx)\b/.test(fs.readFileSync(file, 'latin1')))
    throw new NotUnderstood(`runs "${name}", which is no Node program`);
  return runFile(state, name, words);
}

function runText(state: State, text: string, args: Word[]): Started {
  const steps = parseSteps(text);
  for (const { words, text: written } of steps.slice(0, -1)) {
    const name = plainText(words[0]);
    const rest = words.slice(name === 'export' || name?.toLowerCase() === 'set' ? 1 : 0);
    if (name === 'cd' && words.length === 2) state.folder = path.resolve(state.folder, textOf(words[1]));
    else if (rest.every(assignmentIn)) assign(state, rest);
    else state.skipped.push(written);
  }
  return runWords(state, [...(steps.at(-1)?.words ?? []), ...args]);
}

function runScript(state: State, name: string, args: Word[]): Started {
  const key = path.join(state.folder, name);
  if (state.entered.has(key)) throw new NotUnderstood(`leads back to the script "${name}"`);
  state.entered.add(key);
  const before = scriptIn(state.folder, `pre${name}`);
  if (before) state.skipped.push(before);
  return runText(state, scriptIn(state.folder, name) ?? '', args);
}

const stateIn = (folder: string): State => ({ folder, variables: [], skipped: [], nodeWords: [], entered: new Set() });

/** These two throw NotUnderstood. */
export const understandScript = (folder: string, name: string): Started => runScript(stateIn(folder), name, []);
export const understandCommand = (folder: string, text: string): Started => runText(stateIn(folder), text, []);
