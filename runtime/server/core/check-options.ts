/** A misspelt option would otherwise switch off, in silence, what the user asked for. */
export function refuseUnknownOptions(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`${owner} has no option "${unknown}". Choose from: ${known.join(', ')}.`);
  }
}

export function positiveNumber(name: string, value: unknown, unit: string): number {
  if (typeof value === 'number' && value > 0 && Number.isFinite(value)) return value;
  throw new TypeError(`"${name}" is ${JSON.stringify(value)}. Give a number of ${unit} above 0.`);
}
