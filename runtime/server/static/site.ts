import type { FileEntry } from '../../files/file-source';
import { BoundedMap } from '../core/bounded-map';
import { type Answer, isRead, methodNotAllowed, type StaticRequest, textAnswer, varyingBy } from './answer';
import { fileAnswer, fileAsBody } from './file-answer';
import { listing } from './listing';
import { findFile, isShownFolder, readPath, type Wanted } from './locate';
import { isNavigation, NAVIGATION_HEADERS } from './negotiation';
import { DEFAULT_INDEX, resolveStaticOptions, type StaticOptions, type StaticSettings } from './options';
import { splitTarget, withSlash } from './request-path';
import { hasSameCopies, prepareFile, type ServedFile } from './served-file';

/** Room for some 2,000 paths. */
const REMEMBERED_BYTES = 512 * 1024;
const NOT_FOUND_PAGE = '/404.html';
/** Whoever asks for "/.env" or "/.well-known/x" would take a page for that file. */
const DOT_NAME = /^[^?]*\/(?:\.|%2e)/i;

/** Express turns both "/mount" and "/mount/" into "/". */
function lostItsSlash({ url, originalUrl, baseUrl }: StaticRequest): boolean {
  if (originalUrl === undefined || originalUrl === url || splitTarget(url ?? '').path !== '/') return false;
  const { path } = splitTarget(originalUrl);
  // A path that a middleware has rewritten to "/" is no mount point. Only Express tells the two apart.
  return !path.endsWith('/') && path === (baseUrl ?? path);
}

function addSlash(request: StaticRequest): Answer {
  return textAnswer(request, 301, { Location: withSlash(splitTarget(request.originalUrl ?? request.url ?? '')) });
}

/** Decides what requests for a source's files get, with no socket. Its methods throw what the source throws. */
export class Site {
  private readonly paths = new BoundedMap<Wanted>(REMEMBERED_BYTES);
  private readonly files = new BoundedMap<ServedFile>(REMEMBERED_BYTES);

  constructor(private readonly settings: StaticSettings) {}

  /** The answer to a GET or HEAD that names a file or a folder, or is malformed. */
  match(request: StaticRequest): Answer | undefined {
    if (!isRead(request)) return undefined;
    const { settings } = this;
    const wanted = this.wantedBy(request);
    const entry = findFile(settings, wanted);
    if (entry && wanted.kind === 'folder' && lostItsSlash(request)) return addSlash(request);
    if (entry) return fileAnswer(request, this.prepared(entry));
    if (wanted.kind === 'malformed') return textAnswer(request, 400);
    if (!isShownFolder(settings, wanted)) return undefined;
    if (wanted.kind !== 'folder' || lostItsSlash(request)) return addSlash(request);
    return listing(request, `${wanted.path}/`, settings.source.readFolder(wanted.path || '/') ?? []);
  }

  /** True if a GET of the same URL would find something. */
  has(request: StaticRequest): boolean {
    const wanted = this.wantedBy(request);
    return findFile(this.settings, wanted) !== undefined || isShownFolder(this.settings, wanted);
  }

  /** The single-page app's page, for a navigation to a path that is no file. */
  spaPage(request: StaticRequest): Answer | undefined {
    const { spa, index } = this.settings;
    if (!spa || !isRead(request) || !isNavigation(request.headers)) return undefined;
    const isRoute = this.wantedBy(request).kind !== 'elsewhere' && !DOT_NAME.test(request.url ?? '');
    const page = isRoute && this.page(`/${index || DEFAULT_INDEX}`);
    return page ? varyingBy(fileAnswer(request, page), NAVIGATION_HEADERS) : undefined;
  }

  /** The source's 404.html, with that status. */
  notFoundPage(request: StaticRequest): Answer | undefined {
    const page = this.page(NOT_FOUND_PAGE);
    return page && this.asMiss(fileAsBody(request, page, 404));
  }

  /** The answer to what `match` left, when no other handler follows. */
  fallback(request: StaticRequest): Answer {
    if (!isRead(request)) return methodNotAllowed();
    return this.spaPage(request) ?? this.notFoundPage(request) ?? this.asMiss(textAnswer(request, 404));
  }

  /** Undefined for what the handler that follows should have: all outside the prefix, and by choice all misses. */
  answerBeforeNext(request: StaticRequest): Answer | undefined {
    const answer = this.match(request);
    if (answer) return answer;
    if (this.settings.fallthrough) return this.spaPage(request);
    return this.wantedBy(request).kind === 'elsewhere' ? undefined : this.fallback(request);
  }

  /** For when no handler follows. */
  answer(request: StaticRequest): Answer {
    return this.match(request) ?? this.fallback(request);
  }

  private asMiss(answer: Answer): Answer {
    return this.settings.spa ? varyingBy(answer, NAVIGATION_HEADERS) : answer;
  }

  private wantedBy({ url = '/' }: StaticRequest): Wanted {
    const queryStart = url.indexOf('?');
    const key = queryStart < 0 ? url : url.slice(0, queryStart);
    return this.paths.get(key) ?? this.paths.set(key, readPath(this.settings, splitTarget(key).path));
  }

  private prepared(entry: FileEntry): ServedFile {
    const { source } = this.settings;
    const known = this.files.get(entry.path);
    if (known?.identity.entry === entry && (source.fixed || hasSameCopies(known, source))) return known;
    return this.files.set(entry.path, prepareFile(entry, this.settings, source));
  }

  private page(path: string): ServedFile | undefined {
    const entry = this.settings.source.find(path);
    return entry && this.prepared(entry);
  }
}

export function createSite(options: StaticOptions = {}): Site {
  return new Site(resolveStaticOptions(options));
}
