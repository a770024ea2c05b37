import fs from 'node:fs';
import path from 'node:path';
import { fingerprint } from '../../disk/cache/fingerprint';
import { readRecord, sha256, writeRecord } from '../../disk/cache/sealed-file';
import { ownVersion } from '../../disk/own-package';
import { namedAbi } from './abi';
import { type Header, readHeader } from './read-header';
import { OLDEST_VERSION, supportsAssets } from './version';

/** Node looks for a blob only if the digit behind this text and a colon is 1. In two parts, so that it isn't here. */
export const FUSE = ['NODE_SEA_FUSE', 'fce680ab2cc467b6e072b8b5df1996b2'].join('_');

/** The inspector's name for the program, which every build holds, with the version behind it. */
const VERSION_LABEL = 'node.js/v';
const VERSION_ROOM = 64;
/** Raise this when the facts change. */
const FACTS_FORMAT = 2;
const LARGEST_NODE = 2 ** 31 - 1;

export interface NodeFacts extends Header {
  /** Without a "v". */
  readonly version: string;
  /** Its NODE_MODULE_VERSION, or 0 if it doesn't tell. */
  readonly abi: number;
  /** SHA-256 of the binary, in hex. */
  readonly id: string;
}

/** The facts, or why the file can't be a base, in words that follow "because". */
export type Verdict = NodeFacts | string;

function findVersion(image: Buffer): string | undefined {
  for (let at = image.indexOf(VERSION_LABEL); at >= 0; at = image.indexOf(VERSION_LABEL, at + 1)) {
    const text = image.toString('latin1', at + VERSION_LABEL.length, at + VERSION_ROOM);
    const version = /^\d+\.\d+\.\d+[\w.-]*/.exec(text)?.[0];
    if (version) return version;
  }
  return undefined;
}

/** Judges a binary without running it, since it may be for another system. */
export async function examineNode(file: string): Promise<Verdict> {
  if (fs.statSync(file).size > LARGEST_NODE) return 'it is too large to be Node';
  const image = await fs.promises.readFile(file);
  const header = readHeader(image);
  if (typeof header === 'string') return header;
  const fuse = image.indexOf(`${FUSE}:`);
  const version = findVersion(image);
  if (version && !supportsAssets(version)) return `it is Node ${version}, and assets need ${OLDEST_VERSION} or 21.7.0`;
  if (header.extraLibraries.some((name) => name.includes('libnode'))) {
    return 'it is only a launcher for a shared libnode, as those of Debian, conda-forge and Homebrew are';
  }
  if (fuse < 0) return 'it lacks the fuse for single executables, so it is a shim, a launcher or not Node';
  if (image.toString('latin1', fuse, fuse + FUSE.length + 2) !== `${FUSE}:0`) return 'it already holds an app';
  if (!version) return 'its version could not be read';
  return { ...header, version, abi: namedAbi(image) ?? 0, id: sha256(image) };
}

/** The same for a Node outside the cache, whose verdict is remembered for as long as the file is unchanged. */
export async function examineInstalledNode(file: string, cacheFolder: string): Promise<Verdict> {
  const recordFile = path.join(cacheFolder, 'node', `installed-${sha256(file).slice(0, 16)}.json`);
  const state = `${ownVersion}:${FACTS_FORMAT}:${fingerprint(fs.statSync(file))}`;
  const record = readRecord<{ state: string; verdict: Verdict }>(recordFile);
  if (record?.state === state) return record.verdict;
  const verdict = await examineNode(file);
  writeRecord(recordFile, { state, verdict });
  return verdict;
}
