export type ShellVariables = Readonly<Record<string, string | number | undefined>>;

/** One word of sh that stands for exactly this text. */
export function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function assignments(variables: ShellVariables): string {
  return Object.entries(variables)
    .map(([name, value]) => `${name}=${quote(String(value ?? ''))}\n`)
    .join('');
}

/**
 * The only command that ssh is given. It holds nothing of the user's, and means the same to sh, csh and fish.
 * `read` takes one line and not a byte more, and fails on a line that was cut short, so half a script never runs.
 */
export const BOOTSTRAP = `sh -c 'IFS= read -r script && eval "$(printf %b "$script")"'`;

/** The line that BOOTSTRAP reads: printable ASCII, with all else in the octal escapes of printf. */
export function encodeScript(script: string): string {
  const toOctal = (byte: string): string => `\\0${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  const bytes = Buffer.from(script).toString('latin1');
  return `${bytes.replace(/[^ -[\]-~]/g, toOctal)}\n`;
}
