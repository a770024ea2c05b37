import { checksum, wordsOf } from '../../runtime/archive/checksums';
import { TAR_BLOCK } from '../../runtime/archive/format';

const STAGE_SIZE = 128 * TAR_BLOCK;

/** Takes an archive's bytes in order, in pieces of any size, and fills `table` with the checksums of its blocks. */
export function checksumWriter(table: Buffer): (bytes: Buffer) => void {
  const sums = wordsOf(table);
  const stage = Buffer.allocUnsafeSlow(STAGE_SIZE);
  const words = wordsOf(stage);
  let staged = 0;
  let next = 0;
  return (bytes) => {
    for (let taken = 0; taken < bytes.length && next < sums.length; ) {
      const copied = bytes.copy(stage, staged, taken);
      taken += copied;
      staged += copied;
      const whole = Math.floor(staged / TAR_BLOCK);
      for (let block = 0; block < whole; block++, next++) sums[next] = checksum(words, block, next);
      staged = stage.copy(stage, 0, whole * TAR_BLOCK, staged);
    }
  };
}
