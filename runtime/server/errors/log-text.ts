import { inspect } from 'node:util';

const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const MAX_LINE_LENGTH = 20_000;
const FRAME = /^ +at /;
const MAX_CAUSES = 10;

/** One line, in which nothing that a client sent can start another or steer a terminal. */
export function printable(text: string): string {
  const escaped = (character: string): string =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.slice(0, MAX_LINE_LENGTH).replace(UNPRINTABLE, escaped);
}

const inOneLine = (value: unknown): string => inspect(value, { breakLength: Number.POSITIVE_INFINITY, compact: true });

function linesOf(error: unknown): string[] {
  if (!(error instanceof Error)) return [inOneLine(error)];
  const { name, message, stack, cause, errors, ...fields } = error as Error & { errors?: unknown };
  // The stack starts with the message, whose lines may be made to look like frames.
  const trace = String(stack).replace(String(message), '');
  const title = name === 'Error' ? error.constructor.name : name;
  const details = errors === undefined || error instanceof AggregateError ? fields : { ...fields, errors };
  return [
    `${title}: ${message}`,
    ...trace.split('\n').filter((line) => FRAME.test(line)),
    ...(Object.keys(details).length > 0 ? [`  ${inOneLine(details)}`] : []),
  ];
}

/** An error with its stack, fields and causes, for a log. Any of them may quote a client. */
export function describeError(error: unknown): string {
  const chain = new Set([error]);
  for (const link of chain) {
    if (link instanceof Error && link.cause !== undefined && chain.size <= MAX_CAUSES) chain.add(link.cause);
    if (link instanceof AggregateError) for (const each of link.errors.slice(0, MAX_CAUSES)) chain.add(each);
  }
  return [...chain].map((link) => linesOf(link).map(printable).join('\n')).join('\n  caused by ');
}
