import { BuildError } from '../../messages/errors';

/** GitHub evaluates "${{" wherever it stands, and a line break would start a new instruction in a Dockerfile. */
export function checkText(text: string): string {
  if (!/\$\{\{|\p{Cc}/u.test(text)) return text;
  throw new BuildError(
    `${JSON.stringify(text)} can't be written into a generated file.`,
    `Use a name without line breaks, control characters and "\${{".`,
  );
}

/** One word for a POSIX shell. Double quotes, since shellcheck suspects a "$" in single ones. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `"${checkText(text).replace(/[\\"$`]/g, '\\$&')}"`;
}

export const shellLine = (words: readonly string[]): string => words.map(shellWord).join(' ');
