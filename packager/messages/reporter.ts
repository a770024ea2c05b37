export interface Progress {
  /** Such as "Compressing" or "Downloading Node 22.12.0". */
  readonly task: string;
  /** In bytes, where the task can be measured. */
  readonly done?: number;
  readonly total?: number;
}

export interface Warning {
  readonly message: string;
  readonly remedy: string;
  /** Where in the user's code, if anywhere. */
  readonly file?: string;
  readonly line?: number;
}

/** How a step tells of its work without printing. */
export interface Reporter {
  progress(progress: Progress): void;
  warn(warning: Warning): void;
}

/** Keeps each distinct warning once, and passes progress on. */
export class WarningList implements Reporter {
  readonly #warnings = new Map<string, Warning>();

  constructor(readonly progress: Reporter['progress'] = () => {}) {}

  get warnings(): Warning[] {
    return [...this.#warnings.values()];
  }

  warn(warning: Warning): void {
    this.#warnings.set(JSON.stringify(warning), warning);
  }
}

/** Progress and warnings go to stderr. */
export interface Terminal extends Reporter {
  /** Writes a line to stdout. */
  print(line: string): void;
  /** Colours text for stdout, if that is a terminal and NO_COLOR is not set. */
  paint(style: 'bold' | 'dim' | 'green' | 'red' | 'yellow', text: string): string;
}
