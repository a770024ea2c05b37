// Writes the planned tar. Framing thousands of small members costs more than copying them, so runs of them are cached
// as finished pieces of tar. A run ends where a digest says so, and a changed file renews only its own run.
import { pack } from 'tar-stream';
import { BLOCK_SIZE } from '../../runtime/archive/format';
import type { BuildCache } from '../disk/cache/build-cache';
import { sha256 } from '../disk/cache/sealed-file';
import { writeAll } from '../disk/disk-file';
import { checksumWriter } from './checksum-writer';
import { type ArchivePlan, END_OF_TAR, type Member, PART_SIZE, sizeInTar } from './plan';

type Write = (bytes: Buffer) => Promise<void> | void;

/** One digest in 64 starts so. */
const ENDS_RUN = /^0[0-3]/;
const EPOCH = new Date(0);

const isSmall = (member: Member): boolean => member.digest !== undefined && member.size <= BLOCK_SIZE;
const lengthOf = (run: readonly Member[]): number => run.reduce((sum, { size }) => sum + sizeInTar(size), 0);

function* runsOf(members: readonly Member[]): Generator<Member[]> {
  let run: Member[] = [];
  let length = 0;
  for (const [position, member] of members.entries()) {
    const next = members[position + 1];
    run.push(member);
    length += sizeInTar(member.size);
    if (next && isSmall(member) && isSmall(next) && length < PART_SIZE && !ENDS_RUN.test(member.digest ?? '')) continue;
    yield run;
    [run, length] = [[], 0];
  }
}

/** Gives the members in tar's framing, without the blocks that end a tar. */
async function frame(run: readonly Member[], write: Write): Promise<void> {
  const tar = pack();
  async function produce(): Promise<void> {
    for (const { name, size, parts } of run) {
      const sink = tar.entry({ name, size, mode: 0o644, mtime: EPOCH }).on('error', () => {});
      let resume = (): void => {};
      const closed = new Promise<void>((resolve) => sink.once('close', resolve));
      sink.on('drain', () => resume()).once('close', () => resume());
      for (const part of parts()) {
        if (sink.destroyed) return;
        if (sink.write(part) || size <= PART_SIZE) continue;
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
      }
      sink.end(undefined);
      await closed;
    }
    tar.finalize();
  }
  async function consume(): Promise<void> {
    let left = lengthOf(run);
    for await (const bytes of tar as AsyncIterable<Buffer>) {
      if (left > 0) await write(bytes);
      left -= bytes.length;
    }
    if (left !== -END_OF_TAR)
      throw new Error(`The member "${run[0]?.name}" or one after it is not of its planned size.`);
  }
  await Promise.all([produce(), consume()]).finally(() => tar.destroy());
}

export async function writeArchive(
  plan: ArchivePlan,
  { fd, offset }: { readonly fd: number; readonly offset: number },
  { cache, level }: { readonly cache: BuildCache; readonly level: number },
  onWritten: (bytes: number) => Promise<void> | void,
): Promise<void> {
  const scratch = Buffer.allocUnsafe(PART_SIZE + sizeInTar(BLOCK_SIZE));
  let position = offset;
  const addToChecksums = checksumWriter(plan.checksums);
  const write: Write = (bytes) => {
    addToChecksums(bytes);
    writeAll(fd, bytes, position);
    position += bytes.length;
    return onWritten(bytes.length);
  };

  async function framedRun(run: Member[]): Promise<Buffer> {
    const key = `run ${level} ${sha256(run.map(({ name }) => name).join())}`;
    const [extent] = cache.get(key)?.extents ?? [];
    if (extent) return cache.read(extent, scratch);
    let length = 0;
    await frame(run, (bytes) => {
      length += bytes.copy(scratch, length);
    });
    cache.set(key, undefined, [cache.append(scratch.subarray(0, length))]);
    return scratch.subarray(0, length);
  }

  for (const run of runsOf(plan.members)) await (run.length > 1 ? write(await framedRun(run)) : frame(run, write));
  await write(Buffer.alloc(END_OF_TAR));
}
