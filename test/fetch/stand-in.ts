import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { type FetchOptions, fetchSeason } from '../../lib/datasets/formula1/fetch/season.ts';
import { APIS, fetchable } from '../../lib/datasets/index.ts';
import { folderStore } from '../../lib/storage/folder-store.ts';
import { scratchFolder } from '../support/files.ts';

/** A body to send with 200, or a function that answers in its own way. Undefined is "no rows". */
export type Answer = string | Buffer | ((response: ServerResponse) => void) | undefined;

export const status =
  (code: number, body = '', headers = {}) =>
  (response: ServerResponse) =>
    response.writeHead(code, headers).end(body);

export const cutOff = (body: string) => (response: ServerResponse) =>
  response
    .writeHead(200, { 'content-length': body.length })
    .write(body.slice(0, 40), () => response.destroy());

/** An API on a loopback port, a lake to fetch it into, and a clock that sleeping moves at once. */
export async function standIn(dataset: string, now: string, answer: (url: URL) => Answer) {
  const clock = {
    time: Date.parse(now),
    now: () => clock.time,
    sleep: async (millis: number) => {
      clock.time += millis;
    },
  };
  const requests: { path: string; at: number; agent?: string }[] = [];
  /** Each takes the place of one answer, to the next request whose path has the text. */
  const faults: [text: string, answer: Answer][] = [];

  const server = createServer((request, response) => {
    const path = request.url ?? '';
    requests.push({ path, at: clock.time, agent: request.headers['user-agent'] });
    const fault = faults.findIndex(([text]) => path.includes(text));
    const given = fault < 0 ? answer(new URL(path, baseUrl)) : faults.splice(fault, 1)[0][1];
    if (typeof given === 'function') given(response);
    else if (given === undefined) status(404, '{"detail":"No results found."}')(response);
    else response.end(given);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const folder = scratchFolder();
  const store = folderStore(folder);
  const bronze = `bronze/${dataset}/fetched/2024`;
  return {
    ...{ baseUrl, clock, requests, faults, folder, store, bronze },

    /** Forgets earlier requests, and fetches 2024. */
    fetch(options: Partial<FetchOptions> = {}) {
      requests.length = 0;
      return fetchSeason(store, dataset, APIS[fetchable(dataset)], {
        year: 2024,
        clock,
        settings: { baseUrl },
        ...options,
      });
    },

    asked: (text: string) => requests.filter(({ path }) => path.includes(text)),
    files: async () => (await store.list(bronze)).map(({ key }) => key.slice(bronze.length + 1)),
    read: async (file: string) => String(await store.read(`${bronze}/${file}`)),
  };
}

/** The most requests that any span of time holds. */
export const busiest = (requests: { at: number }[], span: number) =>
  Math.max(
    ...requests.map(({ at }) => requests.filter((other) => other.at >= at && other.at < at + span).length),
  );
