import { STATUS_CODES } from 'node:http';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import type { Context } from '../core/context';
import { fileSystem } from '../core/file-system';
import { isJson, mediaType } from '../request/media-type';
import { FIRST_SERVER_ERROR_STATUS, HttpError } from './http-error';

const LINES_AROUND = 4;
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/gm;
const STYLE =
  ':root{color-scheme:light dark}body{font:16px/1.5 system-ui,sans-serif;max-width:60rem;margin:3rem auto;padding:0 1rem}' +
  'h1{font-size:1.5rem}h2{font-size:1rem;margin-top:2rem}p{white-space:pre-wrap}' +
  'pre{background:#8882;padding:1rem;border-radius:.5rem;overflow:auto;font-size:.85rem}';

type Section = [title: string, text: string];

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** The lines around the first frame that is in the app's own code. */
function sourceExcerpt(error: Error): Section[] {
  for (const [, place = '', line] of String(error.stack).matchAll(FRAME)) {
    if (place.startsWith('node:') || place.includes('node_modules') || place.startsWith(__dirname)) continue;
    try {
      const file = place.startsWith('file:') ? fileURLToPath(place) : place;
      const lines = fileSystem().readFileSync(file, 'utf8').split(/\r?\n/);
      const numbered = lines.map((text, index) => `${index + 1 === Number(line) ? '>' : ' '} ${index + 1}  ${text}`);
      const excerpt = numbered.slice(Math.max(0, Number(line) - 1 - LINES_AROUND), Number(line) + LINES_AROUND);
      return [[`${file}:${line}`, excerpt.join('\n')]];
    } catch {
      // A frame of generated code has no file.
    }
  }
  return [];
}

function developmentSections(c: Context, error: Error, routes: () => string[]): Section[] {
  const request: Section = ['Request', `${c.method} ${c.incoming.url}\nRoute: ${c.route?.pattern.text ?? 'none'}`];
  if (c.statusCode >= FIRST_SERVER_ERROR_STATUS) return [...sourceExcerpt(error), ['Stack', inspect(error)], request];
  return c.route ? [request] : [request, ['Routes', routes().join('\n') || 'none']];
}

function wantsJson({ incoming: { headers } }: Context): boolean {
  const accept = headers.accept ?? '*/*';
  return accept.includes('json') || (accept === '*/*' && isJson(mediaType(headers['content-type'])));
}

/** The answer to an error that no handler took: a page for browsers, JSON for those who speak it, and else text. */
export function showError(c: Context, error: Error, routes: () => string[]): void {
  const { statusCode: status, settings } = c;
  const name = STATUS_CODES[status] ?? 'Error';
  const isServerError = status >= FIRST_SERVER_ERROR_STATUS;
  const isForClients = !isServerError && (error instanceof HttpError || ('expose' in error && error.expose === true));
  const message = settings.development || isForClients ? String(error.message) : name;
  const stack = settings.development && isServerError ? inspect(error) : undefined;
  c.setHeader('X-Content-Type-Options', 'nosniff');
  if (!c.incoming.headers.accept?.includes('text/html')) {
    if (wantsJson(c)) c.json({ error: message, stack });
    else c.text(`${stack ?? message}\n`);
    return;
  }
  const sections = settings.development ? developmentSections(c, error, routes) : [];
  const page = [
    '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
    `<title>${status} ${name}</title><style>${STYLE}</style><h1>${status} ${name}</h1>`,
    message === name ? '' : `<p>${escapeHtml(message)}</p>`,
    ...sections.map(([title, text]) => `<h2>${escapeHtml(title)}</h2><pre>${escapeHtml(text)}</pre>`),
  ];
  c.html(page.join('\n'));
}
