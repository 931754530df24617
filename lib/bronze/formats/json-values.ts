import { LIMITS } from '../limits.ts';
import { tooDeep } from './json-pieces.ts';

export type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

// JSON.parse makes every number a double. One that must keep its digits goes through it as a string
// that begins with this mark, a code point that Unicode keeps free for such use.
const MARK = '\ufdd0';
const MARKED = new RegExp(`"${MARK}([-+.\\deE]+)"`, 'g');

/** The digits of a number that was kept as written, or undefined for any other string. */
export const digitsIn = (text: string): string | undefined =>
  text.charCodeAt(0) === MARK.charCodeAt(0) ? text.slice(1) : undefined;

export function jsonText(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes(MARK) ? json.replace(MARKED, '$1') : json;
}

/**
 * Long numbers always keep their digits, and if `exactly`, so does every number that a double would
 * spell in another way. Python's NaN and Infinity are forgiven, and a comma after the last item.
 */
export function parseJson(json: string, exactly: boolean): unknown {
  const value = parseStrictly(json, exactly);
  if (!(value instanceof SyntaxError)) return value;
  const mended = repairJson(json);
  return mended === json ? value : parseStrictly(mended, exactly);
}

/** More digits than any double has. Spelled out, the pattern lets V8 skip most of a text. */
export const BEYOND_A_DOUBLE = new RegExp(`[1-9]${'[\\d.]'.repeat(18)}`);

/** A value, or a SyntaxError. */
export function parseStrictly(json: string, exactly: boolean): unknown {
  try {
    const value: unknown = JSON.parse(exactly ? withMarkedNumbers(json) : json);
    const largest = largestIn(value, 1);
    const loses = largest > Number.MAX_SAFE_INTEGER || (largest >= 0 && BEYOND_A_DOUBLE.test(json));
    return !exactly && loses ? JSON.parse(withMarkedNumbers(json)) : value;
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

export const holdsNumber = (value: unknown): boolean => largestIn(value, 1) >= 0;

/** The size of the largest number in a value, or -1. It also checks the depth, so that nothing later can overflow the stack. */
function largestIn(value: unknown, depth: number): number {
  if (typeof value === 'number') return Math.abs(value);
  return typeof value === 'object' && value !== null ? largestWithin(value, depth) : -1;
}

function largestWithin(within: object, depth: number): number {
  if (depth > LIMITS.jsonDepth) throw tooDeep();
  let largest = -1;
  if (Array.isArray(within))
    for (let at = 0; at < within.length; at++) largest = Math.max(largest, largestIn(within[at], depth + 1));
  else
    for (const key in within) largest = Math.max(largest, largestIn((within as JsonObject)[key], depth + 1));
  return largest;
}

const [QUOTE, MINUS, ZERO, NINE, BACKSLASH] = [34, 45, 48, 57, 92];
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/** Any number in an object or an array but a short whole one. Now and then it is within a string. */
const UNPLAIN_NUMBER = /[\s:,[](?:-0|-?\d+[.eE][\d.eE+-]+|-?\d{16,})[\s,\]}]/;

/** Whether a double may spell some number of valid JSON in another way. It is quicker to see than which. */
export const mayBeRespelled = (json: string): boolean => UNPLAIN_NUMBER.test(json);

function withMarkedNumbers(json: string): string {
  let [result, from] = ['', 0];
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < json.length && json.charCodeAt(at) !== QUOTE; at++)
        if (json.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === MINUS || (code >= ZERO && code <= NINE)) {
      NUMBER.lastIndex = at;
      if (!NUMBER.test(json)) continue;
      const written = json.slice(at, NUMBER.lastIndex);
      if (String(Number(written)) !== written) {
        result += `${json.slice(from, at)}"${MARK}${written}"`;
        from = NUMBER.lastIndex;
      }
      at = NUMBER.lastIndex - 1;
    }
  }
  return result + json.slice(from);
}

/** Quotes and escapes are matched one by one, since a pattern for a whole string overflows on a long one. */
export function repairJson(json: string): string {
  let [result, from, inString] = ['', 0, false];
  for (const { 0: match, index } of json.matchAll(/\\["\\]|"|NaN|-?Infinity|,(?=\s*[\]}])/g)) {
    if (match === '"') inString = !inString;
    if (inString || match === '"' || match.startsWith('\\')) continue;
    result += json.slice(from, index) + (match === ',' ? ' ' : match === 'NaN' ? 'null' : `"${match}"`);
    from = index + match.length;
  }
  return result + json.slice(from);
}
