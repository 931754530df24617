import manifest from '../../package.json' with { type: 'json' };
import { messageOf, PitwallError } from '../errors.ts';
import { type Clock, HOUR, MINUTE, SECOND } from './clock.ts';
import { rateLimit } from './rate-limit.ts';
import type { ApiSettings } from './settings.ts';

const ATTEMPTS = 6;
/** A 429 that outlasts those is a limit by the hour. These further tries, a long pause apart, see the hour out. */
const HOURLY_LIMIT = { attempts: 6, pause: 15 * MINUTE };
const TIMEOUT = 2 * MINUTE;
/** Each wait is twice the last. Being told to slow down takes longer to pass than a fault. */
const FIRST_WAIT = { fault: SECOND, throttled: 15 * SECOND };
/** No limit of either API lasts longer, whatever a reply may ask for. */
const LONGEST_WAIT = HOUR;

const HEADERS = { accept: 'application/json', 'user-agent': `${manifest.name}/${manifest.version}` };

/** The API answered with a status that asking again will not change. */
export class Refusal extends PitwallError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The next request could not end before the deadline. */
export class OutOfTime extends Error {}

export interface Answer<T> {
  readonly bytes: Buffer;
  readonly value: T;
}

export interface Client {
  /**
   * A whole reply, or undefined for 404. `read` gives undefined for JSON of the wrong shape, which
   * is then a fault like any other.
   */
  get<T>(path: string, read: (json: unknown) => T | undefined): Promise<Answer<T> | undefined>;
  requests(): number;
}

export interface ClientOptions {
  readonly api: string;
  readonly settings: ApiSettings & { readonly baseUrl: string };
  readonly advice?: Readonly<Record<number, string>>;
  readonly clock: Clock;
  readonly deadline: number;
  readonly onProgress: (activity: string) => void;
}

/** An attempt that is worth making again. */
interface Fault {
  readonly fault: string;
  readonly throttled?: boolean;
  readonly retryAfter?: string | null;
}

/** Sends one request at a time, within the rate limit and the deadline, and retries what may pass. */
export function apiClient({ api, settings, advice, clock, deadline, onProgress }: ClientOptions): Client {
  const limit = rateLimit(settings);
  let requests = 0;

  async function waitUntil(time: number, why: string): Promise<void> {
    const wait = time - clock.now();
    if (Math.max(time, clock.now()) >= deadline) throw new OutOfTime();
    if (wait > SECOND) onProgress(`Waiting ${Math.round(wait / SECOND)} s: ${why}`);
    if (wait > 0) await clock.sleep(wait);
  }

  async function send(url: string): Promise<{ response: Response; bytes: Buffer } | Fault> {
    await waitUntil(limit.freeAt(), `${api}'s rate limit`);
    const signal = AbortSignal.timeout(Math.ceil(Math.max(0, Math.min(TIMEOUT, deadline - clock.now()))));
    try {
      const response = await fetch(url, { headers: HEADERS, signal });
      return { response, bytes: Buffer.from(await response.arrayBuffer()) };
    } catch (error) {
      return { fault: messageOf((error instanceof Error && error.cause) || error) || 'no connection' };
    } finally {
      requests++;
      limit.count(clock.now());
    }
  }

  async function attempt<T>(
    url: string,
    read: (json: unknown) => T | undefined,
  ): Promise<Answer<T> | Fault | undefined> {
    const sent = await send(url);
    if ('fault' in sent) return sent;
    const { bytes, response } = sent;
    const { status } = response;
    const said = `${status} ${bytes.toString('utf8', 0, 200).replace(/\s+/g, ' ')}`.trim();
    if (status === 404) return undefined;
    if (status === 429 || status === 408 || status >= 500) {
      return { fault: said, throttled: status === 429, retryAfter: response.headers.get('retry-after') };
    }
    if (!response.ok) {
      const remedy = advice?.[status] ?? 'Check the base URL in the settings.';
      throw new Refusal(status, `${api} refused ${url} (${said}). ${remedy}`);
    }
    const value = read(parsed(bytes));
    return value === undefined ? { fault: `not the JSON expected: ${said}` } : { bytes, value };
  }

  return {
    requests: () => requests,

    async get(path, read) {
      const url = `${settings.baseUrl.replace(/\/+$/, '')}/${path}`;
      for (let failures = 1; ; failures++) {
        const outcome = await attempt(url, read);
        if (!outcome || !('fault' in outcome)) return outcome;
        if (failures >= ATTEMPTS + (outcome.throttled ? HOURLY_LIMIT.attempts : 0)) {
          throw new PitwallError(
            `${api} failed ${failures} times for ${url} (${outcome.fault}). Check the network and the base URL, or try later.`,
          );
        }
        await waitUntil(retryAt(outcome, failures, clock.now()), `${api} gave ${outcome.fault}`);
      }
    },
  };
}

function parsed(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

/** Retry-After is a number of seconds or a date. */
function retryAt({ throttled, retryAfter }: Fault, failures: number, now: number): number {
  const asked = retryAfter ? Number(retryAfter) * SECOND : Number.NaN;
  const backoff = FIRST_WAIT[throttled ? 'throttled' : 'fault'] * 2 ** (failures - 1);
  const told = [asked, Date.parse(retryAfter ?? '') - now].find((millis) => millis >= 0);
  const wait = failures < ATTEMPTS ? (told ?? backoff) : Math.max(told ?? 0, HOURLY_LIMIT.pause);
  return now + Math.min(wait, LONGEST_WAIT);
}
