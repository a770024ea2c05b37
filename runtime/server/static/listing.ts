import type { FolderItem } from '../../files/file-source';
import { type Answer, type StaticRequest, textAnswer } from './answer';

const HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
};
const STYLE = ':root{color-scheme:light dark;font:1rem/1.7 system-ui;margin:2rem}ul{list-style:none;padding:0}';

function asHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function link({ name, type }: FolderItem): string {
  const slash = type === 'folder' ? '/' : '';
  return `<li><a href="./${asHtml(encodeURIComponent(name))}${slash}">${asHtml(name)}${slash}</a></li>`;
}

/** A page of links to what a folder holds, folders first. `folder` ends with a slash. */
export function listing(request: StaticRequest, folder: string, items: FolderItem[]): Answer {
  const title = `Index of ${asHtml(folder)}`;
  const lines = [
    '<!doctype html>',
    '<meta name="viewport" content="width=device-width">',
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    `<h1>${title}</h1>`,
    folder === '/' ? '<ul>' : '<ul>\n<li><a href="../">../</a></li>',
    ...items.filter(({ type }) => type === 'folder').map(link),
    ...items.filter(({ type }) => type === 'file').map(link),
    '</ul>\n',
  ];
  return textAnswer(request, 200, HEADERS, lines.join('\n'));
}
