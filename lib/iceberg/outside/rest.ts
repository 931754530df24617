import { messageOf, PitwallError } from '../../errors.ts';
import { reveal } from '../../storage/secrets.ts';
import { type RestTable, signingOf } from './address.ts';

const TIMEOUT_MILLIS = 30_000;

export type Properties = Readonly<Record<string, string>>;

interface Loaded {
  readonly config?: Properties;
  readonly 'storage-credentials'?: readonly { readonly config: Properties }[];
}

/** The reply of Iceberg's REST catalog for a table, as text, and what it says of the table's storage. */
export async function loadFromRest(rest: RestTable): Promise<{ json: string; storage: Properties }> {
  const base = `${rest.url.replace(/(\/v1)?\/*$/, '')}/v1`;
  const token = await tokenOf(rest, base);
  async function get(url: string): Promise<string> {
    const headers = {
      'x-iceberg-access-delegation': 'vended-credentials',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    return request(url, { headers: await signed(rest, new URL(url), headers) });
  }
  const query = rest.warehouse ? `?warehouse=${encodeURIComponent(rest.warehouse)}` : '';
  const { defaults, overrides }: Record<string, Properties> = JSON.parse(await get(`${base}/config${query}`));
  const settings = { ...defaults, ...overrides };
  const names = rest.table.split('.').map(encodeURIComponent);
  const path = [base, settings.prefix, 'namespaces', names.slice(0, -1).join('%1F'), 'tables', names.at(-1)];
  const json = await get(path.filter(Boolean).join('/'));
  const loaded: Loaded = JSON.parse(json);
  return { json, storage: { ...settings, ...loaded.config, ...loaded['storage-credentials']?.[0]?.config } };
}

async function tokenOf(
  { token, credential, scope = 'catalog' }: RestTable,
  base: string,
): Promise<string | undefined> {
  if (!credential) return token && reveal(token);
  const [, id = '', secret = ''] = /^(?:([^:]*):)?(.*)$/s.exec(await reveal(credential)) ?? [];
  const body = new URLSearchParams({
    grant_type: 'client_credentials',
    client_id: id,
    client_secret: secret,
    scope,
  });
  return JSON.parse(await request(`${base}/oauth/tokens`, { method: 'POST', body })).access_token;
}

async function signed(rest: RestTable, url: URL, headers: Properties): Promise<Properties> {
  const signing = signingOf(rest);
  if (!signing) return headers;
  const { GlueClient } = await import('@aws-sdk/client-glue');
  const signer = await new GlueClient({ region: signing.region }).config.signer();
  const { protocol, hostname, host, pathname: path, searchParams } = url;
  const unsigned = {
    method: 'GET',
    protocol,
    hostname,
    path,
    query: Object.fromEntries(searchParams),
    headers: { ...headers, host },
  };
  return (await signer.sign(unsigned, { signingService: signing.service })).headers;
}

async function request(url: string, init: RequestInit): Promise<string> {
  const reply = await fetch(url, {
    ...init,
    redirect: 'error',
    signal: AbortSignal.timeout(TIMEOUT_MILLIS),
  }).catch((error) => {
    throw new Error(`${url} did not answer (${messageOf(error.cause ?? error)})`);
  });
  const text = await reply.text();
  if (reply.ok) return text;
  const cause = /"message" *: *"([^"]*)"/.exec(text)?.[1] ?? reply.statusText;
  const message = `${url} answered ${reply.status} (${cause})`;
  throw reply.status < 500 && reply.status !== 429 ? new PitwallError(message) : new Error(message);
}
