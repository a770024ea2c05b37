import { HttpError } from '../errors/http-error';
import type { BodyLimits } from './limits';

/** A key can also be spelt with escapes. */
const MAY_REACH_PROTOTYPE = /__proto__|prototype|\\u00[5-7]/;
const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Counts without building anything. A value follows each comma, and an array or an object counts as one more. */
function checkSize(text: string, limits: BodyLimits): void {
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      while (++at < text.length && text.charCodeAt(at) !== QUOTE) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
      depth--;
    } else if (code === COMMA || code === OPEN_ARRAY || code === OPEN_OBJECT) {
      if (code !== COMMA && ++depth > limits.depth) {
        throw new HttpError(400, `The JSON is nested more than ${limits.depth} deep.`);
      }
      if (++values > limits.values) throw new HttpError(413, `The JSON has more than ${limits.values} values.`);
    }
  }
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Drops the keys through which a deep merge in the app would reach Object.prototype. A reviver is ten times slower. */
function dropPrototypeKeys(root: unknown): void {
  for (const waiting = [root]; waiting.length > 0; ) {
    const value = waiting.pop();
    if (!isObject(value)) continue;
    if (Object.hasOwn(value, '__proto__')) Reflect.deleteProperty(value, '__proto__');
    const maker: unknown = value.constructor;
    if (isObject(maker) && Object.hasOwn(maker, 'prototype')) Reflect.deleteProperty(value, 'constructor');
    for (const inner of Array.isArray(value) ? value : Object.values(value)) if (isObject(inner)) waiting.push(inner);
  }
}

export function parseJson(text: string, limits: BodyLimits): unknown {
  if (text.length > Math.min(limits.depth, limits.values)) checkSize(text, limits);
  try {
    const value: unknown = JSON.parse(text);
    if (MAY_REACH_PROTOTYPE.test(text)) dropPrototypeKeys(value);
    return value;
  } catch (cause) {
    throw new HttpError(400, `The body is not valid JSON: ${(cause as Error).message}`, { cause });
  }
}
