import { stripVTControlCharacters } from 'node:util';
import { BuildError } from '../../messages/errors';
import type { Terminal } from '../../messages/reporter';
import { MARK } from './scripts';

/** Takes in the lines that server/report.sh writes. */
export class Replies {
  readonly facts = new Map<string, string>();
  error: BuildError | undefined;
  steps = 0;
  /** A step that is tried as the user and then as root would warn twice. */
  readonly #warned = new Set<string>();
  #awaitingRemedy = { kind: '', message: '' };

  constructor(private readonly terminal: Terminal) {}

  add(rawLine: string): void {
    const line = stripVTControlCharacters(rawLine);
    const markedAt = line.indexOf(MARK);
    const reply = markedAt < 0 ? undefined : /^(\w+): (.*)$/s.exec(line.slice(markedAt + MARK.length));
    const [, kind = 'output', text = line] = reply ?? [];
    if (kind === 'fact') this.facts.set(text.slice(0, text.indexOf('=')), text.slice(text.indexOf('=') + 1));
    else if (kind === 'remedy') this.#complete(text);
    else if (kind === 'error' || kind === 'warning') this.#awaitingRemedy = { kind, message: text };
    else if (kind === 'output') this.terminal.print(this.terminal.paint('dim', `  | ${text}`));
    else {
      this.steps++;
      this.terminal.print(text);
    }
  }

  #complete(remedy: string): void {
    const { kind, message } = this.#awaitingRemedy;
    if (kind === 'error') this.error ??= new BuildError(message, remedy);
    else if (!this.#warned.has(message)) this.terminal.warn({ message, remedy });
    this.#warned.add(message);
  }
}
