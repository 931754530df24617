import type { Secret } from '../../storage/secrets.ts';

export interface RestTable {
  /** The catalog's address, up to the `/v1`. */
  readonly url: string;
  readonly warehouse?: string;
  /** As `namespace.table`. */
  readonly table: string;
  /** A bearer token. */
  readonly token?: Secret;
  /** OAuth's `client_id:client_secret`, which the catalog exchanges for a token. */
  readonly credential?: Secret;
  /** For `credential`. @default 'catalog' */
  readonly scope?: string;
  /** The service as which requests are signed. @default the one that an address at amazonaws.com names */
  readonly sigv4?: 'glue' | 's3tables';
}

/** Where somebody else's table is. One of the three is given. */
export interface OutsideTable {
  /** As `database.table`, in the Glue catalog of the account and region at hand. */
  readonly glue?: string;
  readonly rest?: RestTable;
  /** A table's folder or a metadata file, local or at `s3://`. */
  readonly iceberg?: string;
}

export const outsideName = ({ glue, rest, iceberg }: OutsideTable): string =>
  glue ?? rest?.table ?? String(iceberg);

/** The service and the region for which a catalog's requests are signed, if they are. */
export function signingOf({ url, sigv4 }: RestTable): { service: string; region?: string } | undefined {
  const [, named, region] = /^(glue|s3tables)\.([\w-]+)\.amazonaws\.com/.exec(new URL(url).host) ?? [];
  const service = sigv4 ?? named;
  return service ? { service, region } : undefined;
}
