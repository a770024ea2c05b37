import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FileEntry } from '../../files/file-source';
import { isRead } from './answer';
import { fileAnswer, fileAsBody } from './file-answer';
import { without } from './file-headers';
import { type ErrorHandler, sendAnswer } from './send-answer';
import { prepareFile } from './served-file';

/** A route may choose another file next time, or check who asks, so clients must ask again. */
const ROUTE_POLICY = { maxAge: 0 };

/** Sends one file as a route's answer. The status and headers that the response has already are kept. */
export function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  entry: FileEntry,
  onError: ErrorHandler,
): void {
  try {
    const prepared = prepareFile(entry, ROUTE_POLICY);
    const file = response.hasHeader('Content-Encoding') ? { ...prepared, br: undefined, gzip: undefined } : prepared;
    if (response.statusCode === 200 && isRead(request)) {
      sendAnswer(request, response, fileAnswer(request, file), onError);
      return;
    }
    const answer = fileAsBody(request, file, response.statusCode);
    const chosen = ['Content-Type', 'Cache-Control'].filter((name) => response.hasHeader(name));
    sendAnswer(request, response, { ...answer, headers: without(answer.headers, ...chosen) }, onError);
  } catch (error) {
    onError(error);
  }
}
