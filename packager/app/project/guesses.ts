// Where a folder's path goes out of sight, into a global or another module's function, the names that the code gives
// elsewhere may be joined to it. So those that exist there are baked.
import fs from 'node:fs';
import path from 'node:path';

import { isInside } from '../../disk/paths';
import type { Findings, Site, TracedModule } from '../findings';
import { sourceText } from '../modules/read-module';
import { RELATIVE_NAME, UNKNOWN } from '../modules/syntax/path-pattern';
import type { Clue } from '../modules/syntax/relative-names';
import type { ModuleTracer } from '../modules/trace-module';
import { IS_CODE, isDotfile, warnOfUnbaked } from './admit';
import { bakeOffered, bakeReferenced, isNamedByUser } from './named-paths';

/**
 * What is known of a folder. "passed": other code got its path. "open": any name may be joined to it. "entered": it
 * becomes the working directory. "loads": modules are loaded from it by any name. And "configures" is a module that
 * a library was told of, which may read the paths in it from its folder.
 */
export type Doubt = 'passed' | 'open' | 'entered' | 'loads' | 'configures';

const FORMS: Record<Doubt, Clue['form'][]> = {
  passed: ['joined'],
  open: ['joined', 'argument', 'mentioned'],
  entered: ['working', 'argument', 'mentioned'],
  loads: ['argument', 'mentioned'],
  configures: ['mentioned'],
};
/** For the names that no listing tells of. */
const ANY_KEY = '..';
const LARGEST_JSON = 1024 * 1024;

type Lead = Clue & Site;

/** The first part of a name, up to its ending: what a folder's listing must have for the name to be worth a look. */
const keyOf = (name: string): string => path.posix.normalize(name).replace(/(?<=[^.])[./].*/s, '');

const topOf = (name: string): string | undefined => /^[./]*[^/]*/.exec(path.posix.normalize(name))?.[0];

export class Guesses {
  readonly #doubts = new Map<string, Set<Doubt>>();
  readonly #leads = new Map<string, Lead[]>();
  readonly #tried = new Set<string>();
  readonly #seenJson = new Set<string>();

  constructor(
    private readonly findings: Findings,
    private readonly tracer: ModuleTracer,
  ) {}

  /** `place` may be a module's own file, from which other code takes the folder. */
  doubt(place: string, doubt: Doubt): void {
    if (!isInside(place, this.findings.project) || !this.findings.isOwn(place)) return;
    this.#doubts.set(place, (this.#doubts.get(place) ?? new Set<Doubt>()).add(doubt));
  }

  #addLead(lead: Lead): void {
    const key = lead.name.startsWith('..') || lead.name.startsWith(UNKNOWN) ? ANY_KEY : keyOf(lead.name);
    if (!this.#leads.has(key)) this.#leads.set(key, []);
    this.#leads.get(key)?.push(lead);
  }

  /** Takes a module's clues, and the strings in the JSON that it imports. */
  add({ source, facts, required, imported }: TracedModule): void {
    for (const clue of facts.clues) this.#addLead({ ...clue, file: source.file });
    for (const file of [...required.values(), ...imported.values()]) {
      const isData = file.endsWith('.json') && path.basename(file) !== 'package.json' && this.findings.isOwn(file);
      if (!isData || this.#seenJson.has(file) || this.findings.tree.source(file).size > LARGEST_JSON) continue;
      this.#seenJson.add(file);
      const lines = sourceText(this.findings.tree.source(file)).split('\n');
      for (const [at, text] of lines.entries()) {
        for (const [, name = ''] of text.matchAll(/"((?:[^"\\]|\\.)*)"/g)) {
          if (RELATIVE_NAME.test(name)) this.#addLead({ name, form: 'mentioned', use: 'hand-on', file, line: at + 1 });
        }
      }
    }
  }

  #try(place: string, lead: Lead, doubt: Doubt, isWritten: boolean): void {
    const { findings } = this;
    const site = { file: lead.file, line: lead.line, isGuess: true };
    const known = place.split(UNKNOWN)[0] as string;
    const root = findings.packageOf(lead.file);
    if (!isInside(known, findings.project) || isInside(root, known)) return;
    const kind = place === known ? findings.tree.kind(place) : 'folder';
    // A bare word is too often something else.
    const isSure = lead.form !== 'mentioned' || (kind === 'file' ? /[./]/ : /\//).test(lead.name);
    if (!isSure || findings.files.has(place) || isNamedByUser(findings, known)) return;
    const isHidden = isDotfile(findings, known);
    if (isHidden || (isWritten && kind && doubt !== 'loads')) {
      const what = isHidden ? 'named with a dot' : 'where the app may keep its data';
      if (findings.tree.kind(known)) warnOfUnbaked(findings, site, path.resolve(known), what);
      return;
    }
    const file = kind ? undefined : this.tracer.resolve(place, 'require', lead.file);
    if (doubt === 'loads') bakeOffered(findings, typeof file === 'string' ? file : place, site);
    else if (typeof file === 'string' && IS_CODE.test(file)) bakeReferenced(findings, file, 'load', site);
    else if (kind) bakeReferenced(findings, place, lead.use, site);
  }

  #tryIn(base: string, doubt: Doubt, isMeant: (lead: Lead) => boolean): void {
    const { tree } = this.findings;
    const listed = tree.kind(base) === 'folder' ? fs.readdirSync(base).sort() : [];
    for (const key of new Set([ANY_KEY, ...listed.map(keyOf)])) {
      const leads = this.#leads.get(key) ?? [];
      const written = new Set(leads.filter(({ use }) => use === 'write').map(({ name }) => topOf(name)));
      for (const lead of leads) {
        if (!FORMS[doubt].includes(lead.form) || lead.use === 'write' || !isMeant(lead)) continue;
        const place = path.join(base, lead.name).replace(/[\\/]$/, '');
        const attempt = [place, doubt, lead.form, lead.use].join('\n');
        if (this.#tried.has(attempt)) continue;
        this.#tried.add(attempt);
        this.#try(place, lead, doubt, written.has(topOf(lead.name)));
      }
    }
  }

  /** Call it when no module waits to be read. What it bakes may bring new doubts and clues. */
  settle(): void {
    for (const [place, doubts] of this.#doubts) {
      for (const doubt of doubts) {
        if (doubt === 'configures') this.#tryIn(path.dirname(place), doubt, ({ file }) => file === place);
        else this.#tryIn(place, doubt, () => true);
      }
    }
  }
}
