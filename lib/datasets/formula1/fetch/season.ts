import { UsageError } from '../../../errors.ts';
import { apiClient, OutOfTime } from '../../../fetch/client.ts';
import { type Clock, DAY, systemClock } from '../../../fetch/clock.ts';
import { type Journal, openJournal } from '../../../fetch/journal.ts';
import type { ApiSettings } from '../../../fetch/settings.ts';
import { bronzeFolder } from '../../../state/lake.ts';
import type { ObjectStore } from '../../../storage/object-store.ts';
import type { Api, Reply, Round } from './api.ts';
import { openStoredReplies, type StoredReplies } from './stored-replies.ts';

/** Penalties, appeals and corrections mostly come within this time of a race. */
const SETTLES_AFTER = 21 * DAY;

export interface FetchOptions {
  readonly year: number;
  /** @default all of them */
  readonly round?: number;
  /**
   * Leaves out what was last asked for three weeks or more after its race.
   * @default everything is asked for again
   */
  readonly recentOnly?: boolean;
  /**
   * When to stop, in milliseconds since 1970.
   * @default never
   */
  readonly deadline?: number;
  readonly settings?: ApiSettings;
  readonly onProgress?: (activity: string) => void;
  readonly clock?: Clock;
}

export interface Fetched {
  /** False if the deadline came first. The next fetch goes on from there. */
  readonly complete: boolean;
  /** In the season's calendar. */
  readonly rounds: number;
  readonly requests: number;
  /** Replies that were new or had changed. */
  readonly stored: number;
  readonly unchanged: number;
}

/** Downloads a season into a dataset's bronze, byte for byte. After one that stopped or failed, it resumes. */
export async function fetchSeason(
  store: ObjectStore,
  dataset: string,
  api: Api,
  options: FetchOptions,
): Promise<Fetched> {
  const { year, clock = systemClock, deadline = Infinity, onProgress = () => {} } = options;
  const settings = { ...api.defaults, ...options.settings };
  const client = apiClient({ api: api.name, advice: api.advice, settings, clock, deadline, onProgress });
  const replyFolder = await openStoredReplies(store, `${bronzeFolder(dataset)}/fetched/${year}`);
  const journal = await openJournal(store, `fetch/${dataset}/${year}.json`);

  const counts = { rounds: 0, stored: 0, unchanged: 0 };
  async function keep(replies: readonly Reply[]): Promise<void> {
    for (const reply of replies) counts[(await replyFolder.put(reply)) ? 'stored' : 'unchanged']++;
  }

  try {
    onProgress(`Fetching the ${year} calendar`);
    const season = await api.season(client, year, clock.now());
    counts.rounds = season.rounds.length;
    const wanted = chosen(season.rounds, options).flatMap(({ downloads, ...round }) =>
      downloads.map((download) => ({ ...round, ...download })),
    );
    await keep(season.calendar);

    const due = wanted.filter((download) => isDue(download, replyFolder, journal, clock.now(), options));
    for (const [index, download] of due.entries()) {
      onProgress(
        `Fetching ${index + 1} of ${due.length}: round ${download.round}, ${download.name.split('/').pop()}`,
      );
      const replies = await download.replies();
      await keep(replies);
      await journal.note(download.name, clock.now(), replies.map(nameOf));
    }
    await journal.close(wanted.map(nameOf));
    return { complete: true, requests: client.requests(), ...counts };
  } catch (error) {
    if (error instanceof OutOfTime) return { complete: false, requests: client.requests(), ...counts };
    throw error;
  }
}

const nameOf = ({ name }: { readonly name: string }): string => name;

function chosen(rounds: readonly Round[], { year, round }: FetchOptions): readonly Round[] {
  if (round === undefined || rounds.length === 0) return rounds;
  const found = rounds.filter((each) => each.round === round);
  if (found.length > 0) return found;
  throw new UsageError(`${year} has no round ${round}. Choose from 1 to ${rounds.length}.`);
}

function isDue(
  { name, raceAt }: { readonly name: string; readonly raceAt: number },
  replyFolder: StoredReplies,
  journal: Journal,
  now: number,
  { recentOnly }: FetchOptions,
): boolean {
  const entry = journal.entry(name);
  if (!entry?.replies.every(replyFolder.has)) return true;
  const settled = entry.askedAt >= raceAt + SETTLES_AFTER;
  if (settled) return !(recentOnly || entry.midway);
  // A recent race can change from day to day, so only a prompt resumption passes over it.
  return !(entry.midway && now - entry.askedAt < DAY);
}
