import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { IncomingMessage } from 'node:http';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { withWriteStream } from '../../disk/write-stream';
import { BuildError } from '../../messages/errors';
import type { Reporter } from '../../messages/reporter';
import { fetchText, fetchWithRetries } from './fetch';
import { mirrorUrl, type Site, sitesFor } from './mirror-url';
import { libcOf, type Target } from './target';
import { unpackTarGz, unpackZip } from './unpack';

const OTHER_VERSION = 'Choose another --node-version, or name a Node with --node FILE.';
const SECOND_MIRROR = `Set NODEJS_UNOFFICIAL_MIRROR to a site with Node's builds for musl. ${OTHER_VERSION}`;

class NotPublished extends BuildError {}

export interface Download {
  readonly binary: string;
  readonly license?: string;
}

/** Each line of SHASUMS256.txt is a digest and a file's name, as sha256sum writes them. */
function parseChecksums(text: string): Map<string, string> {
  const lines = text.matchAll(/^\uFEFF?([0-9a-f]{64}) [ *]?(?:\.\/)?(\S+)/gim);
  return new Map([...lines].map(([, digest = '', name = '']) => [name, digest.toLowerCase()]));
}

/** Best first. The bare node.exe comes without the licence, but some mirrors hold nothing else for Windows. */
function publishedNames(version: string, target: Target): string[] {
  const { platform, arch } = target;
  if (platform === 'win32') return [`node-v${version}-win-${arch}.zip`, `win-${arch}/node.exe`];
  const variant = libcOf(target) === 'musl' ? '-musl' : '';
  return [`node-v${version}-${platform}-${arch === 'ppc64' ? 'ppc64le' : arch}${variant}.tar.gz`];
}

async function fetchChecksums(version: string, site: Site): Promise<Map<string, string>> {
  const address = mirrorUrl(`v${version}/SHASUMS256.txt`, site);
  const ifMissing = new NotPublished(`There is no Node ${version}: ${address.shown} was not found.`, OTHER_VERSION);
  return parseChecksums(await fetchText(address, { ifMissing }));
}

/** Returns the SHA-256 of what it saved. */
async function save(response: IncomingMessage, file: string, task: string, reporter: Reporter): Promise<string> {
  const hash = createHash('sha256');
  const total = Number(response.headers['content-length']) || undefined;
  let done = 0;
  async function* watch(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      hash.update(chunk);
      done += chunk.length;
      reporter.progress({ task, done, total });
      yield chunk;
    }
  }
  await withWriteStream(file, (sink) => pipeline(response, watch, sink));
  return hash.digest('hex');
}

async function unpack(name: string, archive: string, folder: string): Promise<Download> {
  if (name.endsWith('.exe')) return { binary: archive };
  const binary = path.join(folder, 'node');
  const licenseFile = path.join(folder, 'LICENSE');
  const remedy = 'Check that NODEJS_ORG_MIRROR holds the official builds, or name a Node with --node FILE.';
  try {
    if (name.endsWith('.zip')) await unpackZip(archive, { 'node.exe': binary, LICENSE: licenseFile });
    else await unpackTarGz(archive, { 'bin/node': binary, LICENSE: licenseFile });
  } catch (cause) {
    throw new BuildError(`${name} could not be unpacked: ${(cause as Error).message}.`, remedy, { cause });
  }
  if (!fs.existsSync(binary)) throw new BuildError(`${name} holds no Node program.`, remedy);
  return { binary, license: fs.existsSync(licenseFile) ? fs.readFileSync(licenseFile, 'utf8') : undefined };
}

async function downloadFrom(
  site: Site,
  version: string,
  target: Target,
  folder: string,
  reporter: Reporter,
): Promise<Download> {
  const task = `Downloading Node ${version} for ${target.name}`;
  reporter.progress({ task });
  const checksums = await fetchChecksums(version, site);
  const names = publishedNames(version, target);
  const ifMissing = new NotPublished(
    `Node ${version} has no build for ${target.name}: ${mirrorUrl(`v${version}/`, site).shown} lacks ${names[0]}.`,
    libcOf(target) === 'musl' && sitesFor(target).length === 1 ? SECOND_MIRROR : OTHER_VERSION,
  );
  const archive = path.join(folder, 'download');
  for (const name of names.filter((candidate) => checksums.has(candidate))) {
    try {
      await fetchWithRetries(mirrorUrl(`v${version}/${name}`, site), { ifMissing }, async (response) => {
        const [actual, digest] = [await save(response, archive, task, reporter), checksums.get(name)];
        if (actual !== digest) throw new Error(`its checksum is ${actual}, but SHASUMS256.txt says ${digest}`);
      });
      return await unpack(name, archive, folder);
    } catch (error) {
      if (error !== ifMissing) throw error;
    }
  }
  throw ifMissing;
}

/** Fetches, checks and unpacks a build of the Node project, all inside `folder`. */
export async function downloadNode(
  version: string,
  target: Target,
  folder: string,
  reporter: Reporter,
): Promise<Download> {
  let failure: unknown;
  for (const site of sitesFor(target)) {
    try {
      return await downloadFrom(site, version, target, folder, reporter);
    } catch (error) {
      if (!(error instanceof NotPublished)) throw error;
      failure = error;
    }
  }
  throw failure;
}
