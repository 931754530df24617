import { groupBy } from '../../collections.ts';
import { type Client, Refusal } from '../../fetch/client.ts';
import type { Api, Download, Reply } from '../formula1/fetch/api.ts';

const TOO_MUCH = 422;

interface Session {
  readonly session_key: number;
  readonly meeting_key: number;
  readonly session_name: string;
  readonly date_start: string;
  readonly date_end?: string | null;
  readonly is_cancelled?: boolean;
}

/** What the dataset reads of each kind of session. The API files the grid under the qualifying session. */
const ENDPOINTS: readonly (readonly [endpoint: string, sessions: RegExp])[] = [
  ['drivers', /^race$|sprint|qualifying/i],
  ['session_result', /^(race|sprint|qualifying)$/i],
  ['starting_grid', /qualifying|shootout/i],
  ['laps', /^race$|sprint|qualifying/i],
  ['stints', /^race$|sprint|qualifying/i],
  ['race_control', /^race$|sprint|qualifying/i],
  ['pit', /^(race|sprint)$/i],
];

/** Of an endpoint's rows, those that are about no car cannot be asked for car by car. */
const BY_CAR = ['laps', 'stints', 'pit'];

/** The reply, unless it has no rows. */
async function ask<Row>(client: Client, path: string, name: string): Promise<(Reply & { rows: Row[] })[]> {
  const answer = await client.get(path, (json) => (Array.isArray(json) ? (json as Row[]) : undefined));
  return answer?.value.length ? [{ name, bytes: answer.bytes, rows: answer.value }] : [];
}

function download(client: Client, session: Session, endpoint: string): Download {
  const query = `session_key=${Number(session.session_key)}`;
  const name = `session-${Number(session.session_key)}/${endpoint}`;

  async function carByCar(refusal: Refusal): Promise<Reply[]> {
    const [drivers] = await ask<{ driver_number: number }>(client, `drivers?${query}`, name);
    if (!drivers) throw refusal;
    const replies: Reply[] = [];
    for (const car of new Set(drivers.rows.map((driver) => Number(driver.driver_number)))) {
      replies.push(...(await ask(client, `${endpoint}?${query}&driver_number=${car}`, `${name}.car${car}`)));
    }
    return replies;
  }

  return {
    name,
    replies: () =>
      ask(client, `${endpoint}?${query}`, name).catch((error) => {
        if (error instanceof Refusal && error.status === TOO_MUCH && BY_CAR.includes(endpoint))
          return carByCar(error);
        throw error;
      }),
  };
}

/** A timestamp without an offset is in UTC. */
const timeOf = (text: string): number => Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`);

export const openf1Api: Api = {
  name: 'OpenF1',
  defaults: { baseUrl: 'https://api.openf1.org/v1', requestsPerSecond: 3, requestsPerMinute: 30 },
  advice: {
    401: 'It turns free users away while a session is live, even for past seasons. Try again after the session.',
    [TOO_MUCH]: 'It finds the query too large, and there is no smaller one to ask. Try later.',
  },

  async season(client, year, now) {
    const meetings = await ask(client, `meetings?year=${year}`, 'meetings');
    const sessions = await ask<Session>(client, `sessions?year=${year}`, 'sessions');
    const held = sessions.flatMap(({ rows }) => rows).filter((session) => !session.is_cancelled);
    const downloadsOf = (session: Session): Download[] =>
      timeOf(session.date_end ?? session.date_start) > now
        ? []
        : ENDPOINTS.filter(([, kinds]) => kinds.test(session.session_name)).map(([endpoint]) =>
            download(client, session, endpoint),
          );
    // Rounds follow dates, not keys. A meeting without a race is a test.
    const weekends = [...groupBy(held, (session) => session.meeting_key).values()].flatMap((weekend) => {
      const race = weekend.find((session) => /^race$/i.test(session.session_name));
      return race ? [{ raceAt: timeOf(race.date_start), downloads: weekend.flatMap(downloadsOf) }] : [];
    });
    return {
      calendar: [...meetings, ...sessions],
      rounds: weekends
        .sort((a, b) => a.raceAt - b.raceAt)
        .map((weekend, index) => ({ ...weekend, round: index + 1 })),
    };
  },
};
