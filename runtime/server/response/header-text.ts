const UNSAFE_IN_URL = /[^\w\-.~!#$&'()*+,/:;=?@[\]%]|%(?![\da-f]{2})/giu;
/** All but the "attr-char" of RFC 8187. */
const UNSAFE_IN_PARAMETER = /[^\w!#$&+.^`|~-]/gu;
/** Separators of folders, control characters, and the marks that can make "exe.txt" of "txt.exe". */
const UNSAFE_IN_NAME = /[/\\\p{Cc}\p{Bidi_Control}]/gu;

function percentEncode(character: string): string {
  return Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** A Location that stays one header. What starts with a slash stays on this site: "//host" would leave it. */
export function safeLocation(location: string): string {
  return String(location).replace(UNSAFE_IN_URL, percentEncode).replace(/^\/+/, '/');
}

/** A Content-Disposition (RFC 6266), with a plain ASCII name for old clients. */
export function attachment(written: string): string {
  const name = written.normalize('NFC').replace(UNSAFE_IN_NAME, '_');
  if (name === '') return 'attachment';
  const ascii = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]|["%;]/gu, '_');
  const exact = ascii === name ? '' : `; filename*=UTF-8''${name.replace(UNSAFE_IN_PARAMETER, percentEncode)}`;
  return `attachment; filename="${ascii}"${exact}`;
}
