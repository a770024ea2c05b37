// Reads as much of the shell's language as a start script may use: words, quotes, variables and "&&".
import type { Variable, Word } from '../../runtime/archive/start-up';

/** Its message completes "It ...". */
export class NotUnderstood extends Error {}

export interface Step {
  readonly words: Word[];
  /** As it was written. */
  readonly text: string;
}

const VARIABLE = /^\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::?[-=]([^}$`"'\\]*))?\})/;
const OPERATOR = /^(\|\||\$\(|\$\{|\d?>|[|&<>`();])/;

/** The text of a word that has no variables. */
export const plainText = (word: Word | undefined): string | undefined =>
  word?.every((part) => typeof part === 'string') ? word.join('') : undefined;

export const shownWord = (word: Word): string =>
  word.map((part) => (typeof part === 'string' ? part : `$${part.name}`)).join('');

export function parseSteps(script: string): Step[] {
  const steps: Step[] = [];
  let words: Word[] = [];
  let word: (string | Variable)[] = [];
  let quote = '';
  let stepStart = 0;
  function add(part: string | Variable): void {
    const last = word.at(-1);
    if (typeof part === 'string' && typeof last === 'string') word[word.length - 1] = last + part;
    else word.push(part);
  }
  function endWord(): void {
    if (word.length > 0) words.push(word);
    word = [];
  }
  function endStep(end: number, next: number): void {
    endWord();
    if (words.length > 0) steps.push({ words, text: script.slice(stepStart, end).trim() });
    [words, stepStart] = [[], next];
  }
  for (let at = 0; at < script.length; at++) {
    const [letter, next] = [script.charAt(at), script.charAt(at + 1)];
    const variable = letter === '$' && quote !== "'" ? VARIABLE.exec(script.slice(at)) : null;
    const operator = quote === "'" ? undefined : OPERATOR.exec(script.slice(at, at + 2))?.[0];
    if (variable) {
      const [whole, bare, braced, fallback] = variable;
      add({ name: (bare ?? braced) as string, ...(fallback !== undefined && { fallback }) });
      at += whole.length - 1;
    } else if (letter === quote) quote = '';
    else if (!quote && (letter === '"' || letter === "'")) {
      quote = letter;
      add('');
    } else if (letter === '\\' && quote !== "'" && (quote ? /["$`\\]/ : /\W/).test(next)) add(script.charAt(++at));
    else if (!quote && letter === '&' && next === '&') endStep(at, ++at + 1);
    else if (!quote && /[;\n]/.test(letter)) endStep(at, at + 1);
    else if (operator && (!quote || /[$`]/.test(letter))) throw new NotUnderstood(`needs a shell for "${operator}"`);
    else if (!quote && /\s/.test(letter)) endWord();
    else add(letter);
  }
  if (quote) throw new NotUnderstood(`has a ${quote} that is never closed`);
  endStep(script.length, script.length);
  return steps;
}

/** Splits the word NAME=VALUE. */
export function assignmentIn([first, ...rest]: Word): [name: string, value: Word] | undefined {
  const [, name, start = ''] = (typeof first === 'string' && /^([A-Za-z_]\w*)=(.*)$/s.exec(first)) || [];
  return name === undefined ? undefined : [name, [start, ...rest]];
}
