// A sealed file is a large file in the cache with a record beside it, in FILE.json. The record holds the file's
// fingerprint and SHA-256, and what its maker knows about it. Its own first line is the SHA-256 of the rest.
// A record's modification time says when the file was last used.
import fs from 'node:fs';
import path from 'node:path';
import { fingerprint } from './fingerprint';

const RECORD_VERSION = 1;
const RECORD_ENDING = '.json';

interface Seal<Facts> {
  readonly fingerprint: string;
  readonly digest: string;
  readonly facts: Facts;
}

export function sha256(data: string | Uint8Array): string {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  return crypto.createHash('sha256').update(data).digest('hex');
}

export async function hashFile(file: string): Promise<string> {
  const crypto: typeof import('node:crypto') = require('node:crypto');
  const hash = crypto.createHash('sha256');
  for await (const chunk of fs.createReadStream(file, { highWaterMark: 2 ** 20 })) hash.update(chunk);
  return hash.digest('hex');
}

/** Undefined if the record is missing, damaged or of another version. */
export function readRecord<Content>(file: string): Content | undefined {
  try {
    const [digest, json = ''] = fs.readFileSync(file, 'utf8').split('\n');
    const record = digest === sha256(json) ? JSON.parse(json) : undefined;
    return record?.version === RECORD_VERSION ? record.content : undefined;
  } catch {
    return undefined;
  }
}

/** A record only saves work, so a failure to write one is no error. A reader takes a half-written one for missing. */
export function writeRecord(file: string, content: unknown): void {
  try {
    const json = JSON.stringify({ version: RECORD_VERSION, content });
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `${sha256(json)}\n${json}`);
  } catch {}
}

function markUsed(recordFile: string): void {
  try {
    fs.utimesSync(recordFile, new Date(), new Date());
  } catch {
    // A read-only cache still serves.
  }
}

/** The facts about an intact file. It is hashed only if it was touched, as by the restoring of a CI cache. */
export async function openSealed<Facts>(file: string): Promise<Facts | undefined> {
  const recordFile = file + RECORD_ENDING;
  const seal = readRecord<Seal<Facts>>(recordFile);
  const stats = seal && fs.statSync(file, { throwIfNoEntry: false });
  if (!seal || !stats) return undefined;
  if (seal.fingerprint === fingerprint(stats)) markUsed(recordFile);
  else if (seal.digest !== (await hashFile(file).catch(() => undefined))) return undefined;
  else writeRecord(recordFile, { ...seal, fingerprint: fingerprint(stats) });
  return seal.facts;
}

/** Moves `draft` to `file`. Parallel builds may do so at once, since they all make the same bytes. */
export async function seal(draft: string, file: string, facts: unknown): Promise<void> {
  const digest = await hashFile(draft);
  for (const place of [file, file + RECORD_ENDING]) {
    if (fs.lstatSync(place, { throwIfNoEntry: false })?.isDirectory())
      fs.rmSync(place, { recursive: true, force: true });
  }
  try {
    fs.renameSync(draft, file);
  } catch (error) {
    // Windows doesn't replace a file that another build is reading.
    if (digest !== (await hashFile(file).catch(() => undefined))) throw error;
  }
  writeRecord(file + RECORD_ENDING, { fingerprint: fingerprint(fs.statSync(file)), digest, facts });
}

/** Deletes the least recently used sealed files beside `kept` until the rest fit in `maxBytes`. */
export function dropLeastUsed(kept: string, maxBytes: number): void {
  const folder = path.dirname(kept);
  const statOf = (file: string): fs.Stats | undefined => fs.statSync(file, { throwIfNoEntry: false });
  const entries = fs.readdirSync(folder).flatMap((name) => {
    const file = path.join(folder, name);
    const stats = name.endsWith(RECORD_ENDING) ? undefined : statOf(file);
    return stats?.isFile() ? [{ file, size: stats.size, usedAt: (statOf(file + RECORD_ENDING) ?? stats).mtimeMs }] : [];
  });
  let total = 0;
  for (const { file, size } of entries.sort((first, second) => second.usedAt - first.usedAt)) {
    total += size;
    if (total <= maxBytes || file === kept) continue;
    try {
      fs.rmSync(file);
      fs.rmSync(file + RECORD_ENDING);
    } catch {
      // Another build has it open, or was quicker to delete it.
    }
  }
}
