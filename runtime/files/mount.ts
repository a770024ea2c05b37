import path from 'node:path';

export interface AssetMount {
  readonly folder: string;
  /** "/" or "/a/b": in NFC, with no slash at the end. */
  readonly prefix: string;
}

const DRIVE_LETTER = /^(\\\\\?\\)?[a-z]$/i;

/** Reads "DIR" or "DIR:/PREFIX". On Windows, "C:/site" is a folder. */
export function parseMount(text: string, platform: NodeJS.Platform = process.platform): AssetMount {
  const colon = text.lastIndexOf(':/');
  const folder = text.slice(0, colon);
  if (colon <= 0 || (platform === 'win32' && DRIVE_LETTER.test(folder))) return { folder: text, prefix: '/' };
  return { folder, prefix: path.posix.resolve(text.slice(colon + 1)).normalize('NFC') };
}
