import type { IncomingMessage, ServerResponse } from 'node:http';
import { describeError, printable } from '../errors/log-text';
import { type Answer, type StaticRequest, textAnswer } from './answer';
import type { StaticOptions } from './options';
import { sendAnswer } from './send-answer';
import { createSite } from './site';

export type StaticHandler = (
  request: IncomingMessage,
  response: ServerResponse,
  next?: (error?: unknown) => void,
) => void;

/**
 * Logs why a source failed, and tells the client nothing of it.
 * @internal
 */
export function failureAnswer(request: StaticRequest, error: unknown): Answer {
  console.error(`error: Could not serve ${printable(JSON.stringify(request.url))}: ${describeError(error)}`);
  return textAnswer(request, 500);
}

/** Serves files as a listener for node:http, or as middleware for Connect and Express. */
export function serveStatic(options?: StaticOptions): StaticHandler {
  const site = createSite(options);
  return (request, response, next) => {
    const fail = (error: unknown): void => {
      if (next) {
        next(error);
        return;
      }
      const answer = failureAnswer(request, error);
      if (!response.headersSent) sendAnswer(request, response, answer, () => response.destroy());
    };
    let answer: Answer | undefined;
    try {
      answer = next ? site.answerBeforeNext(request) : site.answer(request);
    } catch (error) {
      return fail(error);
    }
    if (answer) sendAnswer(request, response, answer, fail);
    else next?.();
  };
}
