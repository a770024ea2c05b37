import type { BuildError } from '../messages/errors';
import type { Progress, Terminal, Warning } from '../messages/reporter';
import { formatSize } from '../messages/sizes';

type Style = Parameters<Terminal['paint']>[0];

const CODES: Record<Style, number> = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
const CLEAR_LINE = '\r\x1b[K';
/** Work that ends sooner shows no progress at all. */
const FIRST_DRAW_MS = 300;
const REDRAW_MS = 100;

function painter(stream: NodeJS.WriteStream): Terminal['paint'] {
  const isPlain = !stream.isTTY || Boolean(process.env.NO_COLOR) || process.env.TERM === 'dumb';
  return (style, text) => (isPlain ? text : `\x1b[${CODES[style]}m${text}\x1b[0m`);
}

/** A file's name could otherwise drive the terminal. */
export const printable = (text: string): string =>
  text.replace(/[^\P{Cc}\n\t]/gu, (control) => JSON.stringify(control).slice(1, -1));

export class ProcessTerminal implements Terminal {
  #nextDraw = Date.now() + FIRST_DRAW_MS;
  #isDrawn = false;

  paint(style: Style, text: string): string {
    return painter(process.stdout)(style, text);
  }

  clear(): void {
    if (this.#isDrawn) process.stderr.write(CLEAR_LINE);
    this.#isDrawn = false;
  }

  print(line: string): void {
    this.clear();
    process.stdout.write(`${line}\n`);
  }

  progress({ task, done, total }: Progress): void {
    if (Date.now() < this.#nextDraw) return;
    this.#nextDraw = Date.now() + REDRAW_MS;
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    const share = done !== undefined && total ? ` ${Math.floor((done / total) * 100)}% of ${formatSize(total)}` : '...';
    process.stderr.write(CLEAR_LINE + `${task}${share}`.slice(0, (process.stderr.columns || 80) - 1));
    this.#isDrawn = true;
  }

  #report(label: string, style: Style, message: string, remedy: string): void {
    this.clear();
    process.stderr.write(`${painter(process.stderr)(style, label)} ${printable(message)}\n  ${printable(remedy)}\n`);
  }

  warn({ message, remedy, file, line }: Warning): void {
    this.#report('warning:', 'yellow', file ? `${file}${line ? `:${line}` : ''}: ${message}` : message, remedy);
  }

  fail({ message, remedy }: BuildError): void {
    this.#report('error:', 'red', message, remedy);
  }
}
