const DECIMAL_UNITS = ['B', 'kB', 'MB', 'GB'];

export function formatSize(bytes: number): string {
  const power = Math.min(DECIMAL_UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : power === 3 ? 2 : 1)} ${DECIMAL_UNITS[power]}`;
}

/** Reads "120MB", "1.5 GiB" or a number of bytes. Undefined if it is none of these. */
export function parseSize(text: string): number | undefined {
  const [, number, prefix, binary] = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmg])(i)?)?b?\s*$/i.exec(text) ?? [];
  if (number === undefined) return undefined;
  const power = prefix ? 'kmg'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Math.floor(Number(number) * (binary ? 1024 : 1000) ** power);
}

/** `toLocaleString` would take 10 ms to load its tables. */
export const withCommas = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');
