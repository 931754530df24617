import { randomUUID } from 'node:crypto';
import {
  CreateTableCommand,
  DeleteTableCommand,
  GetTableCommand,
  type GlueClient,
  type Table as GlueTable,
  paginateGetTables,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { messageOf, PitwallError } from '../errors.ts';
import { failureOf } from '../storage/aws-requests.ts';
import { readRequired } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { tableInput } from './glue-table.ts';
import type { TableMetadata } from './metadata.ts';
import { parseMetadata, serialiseMetadata } from './metadata-file.ts';
import { type Catalog, type Table, type TableId, WAREHOUSES } from './table.ts';

const LOST_RACE = ['ConcurrentModificationException', 'AlreadyExistsException'];

export interface GlueCatalogProps {
  readonly glue: GlueClient;
  readonly store: ObjectStore;
  /** The names of the folders directly within one of the store's. */
  readonly foldersIn: (folder: string) => Promise<string[]>;
  /** Glue's name for a declared database. */
  readonly databaseOf: (database: string) => string;
  /** `arn:aws:glue:region:account` */
  readonly arn: string;
}

/** Commits as Iceberg's reference GlueCatalog does, so that Athena and Spark can write the same tables. */
export function glueCatalog({ glue, store, foldersIn, databaseOf, arn }: GlueCatalogProps): Catalog {
  /** A metadata file never changes, so each table's last one need not be fetched again. */
  const lastRead = new Map<string, Pick<Table, 'metadata' | 'metadataLocation'>>();

  function placeOf(id: TableId): { DatabaseName: string; Name: string } {
    const [database = '', Name = ''] = id.name.split('.');
    return { DatabaseName: databaseOf(database), Name };
  }

  async function entryOf(id: TableId): Promise<GlueTable | undefined> {
    try {
      return (await glue.send(new GetTableCommand(placeOf(id)))).Table;
    } catch (error) {
      if (failureOf(error).name === 'EntityNotFoundException') return undefined;
      throw error;
    }
  }

  async function load(id: TableId): Promise<Table | undefined> {
    const entry = await entryOf(id);
    if (!entry) return undefined;
    const metadataLocation = entry.Parameters?.metadata_location ?? '';
    const last = lastRead.get(id.name);
    const metadata =
      last?.metadataLocation === metadataLocation
        ? last.metadata
        : await readMetadata(store, id, metadataLocation);
    lastRead.set(id.name, { metadata, metadataLocation });
    return { name: id.name, folder: id.folder, metadata, metadataLocation, version: entry.VersionId ?? '' };
  }

  /** After an error that leaves it open whether Glue took the commit. Its file is never removed here. */
  async function didLand(
    id: TableId,
    location: string,
    base: GlueTable | undefined,
    error: unknown,
  ): Promise<boolean> {
    const table = await load(id);
    const logged = table?.metadata['metadata-log']?.map((entry) => entry['metadata-file']) ?? [];
    if ([table?.metadataLocation, ...logged].includes(location)) return true;
    // Once the table has moved on, a request that is still on its way can only be refused.
    if (table?.version !== base?.VersionId || LOST_RACE.includes(failureOf(error).name)) return false;
    throw new Error(
      `Glue did not say whether it took a commit to ${id.name} (${messageOf(error)}). The next run finds out.`,
    );
  }

  async function swap(id: TableId, base: Table | undefined, metadata: TableMetadata): Promise<boolean> {
    const entry = await entryOf(id);
    if (entry?.Parameters?.metadata_location !== base?.metadataLocation) return false;
    const key = nextMetadataKey(id, base);
    await store.write(key, serialiseMetadata(metadata));

    const { DatabaseName, Name } = placeOf(id);
    const input = { DatabaseName, TableInput: tableInput(Name, metadata, store.uri(key), entry) };
    try {
      if (!entry) await glue.send(new CreateTableCommand(input));
      else
        await glue.send(new UpdateTableCommand({ ...input, VersionId: entry.VersionId, SkipArchive: true }));
      return true;
    } catch (error) {
      const { name, status = 500, retried } = failureOf(error);
      if (retried || status >= 500 || name === 'OperationTimeoutException') {
        return didLand(id, store.uri(key), entry, error);
      }
      await store.remove(key);
      if (LOST_RACE.includes(name)) return false;
      if (entry || name !== 'EntityNotFoundException') throw error;
      throw new PitwallError(
        `Glue has no database ${DatabaseName} for ${id.name}. Run \`cdk deploy --all\`.`,
      );
    }
  }

  /** The lake's folders name its databases, since one that an administrator made may have any location, or none. */
  async function list(): Promise<TableId[]> {
    const ids: TableId[] = [];
    for (const warehouse of WAREHOUSES) {
      for (const database of await foldersIn(warehouse)) {
        for (const { Name, Parameters } of await entriesOf(database)) {
          const folder = `${warehouse}/${database}/${Name}`;
          if (Parameters?.metadata_location?.startsWith(`${store.uri(folder)}/`))
            ids.push({ name: `${database}.${Name}`, folder });
        }
      }
    }
    return ids;
  }

  async function entriesOf(database: string): Promise<GlueTable[]> {
    const entries: GlueTable[] = [];
    try {
      for await (const page of paginateGetTables({ client: glue }, { DatabaseName: databaseOf(database) }))
        entries.push(...(page.TableList ?? []));
    } catch (error) {
      if (failureOf(error).name !== 'EntityNotFoundException') throw error;
    }
    return entries;
  }

  async function drop(id: TableId): Promise<void> {
    try {
      await glue.send(new DeleteTableCommand(placeOf(id)));
    } catch (error) {
      if (failureOf(error).name !== 'EntityNotFoundException') throw error;
    }
  }

  function lineageName(id: TableId): { namespace: string; name: string } {
    const { DatabaseName, Name } = placeOf(id);
    return { namespace: arn, name: `table/${DatabaseName}/${Name}` };
  }

  return { lineageName, load, swap, list, drop };
}

function nextMetadataKey(id: TableId, base: Table | undefined): string {
  const last = Number(base?.metadataLocation.match(/\/(\d+)-[^/]*$/)?.[1] ?? -1);
  return `${id.folder}/metadata/${String(last + 1).padStart(5, '0')}-${randomUUID()}.metadata.json`;
}

async function readMetadata(store: ObjectStore, id: TableId, location: string): Promise<TableMetadata> {
  const folder = store.uri(id.folder);
  if (!location.startsWith(`${folder}/`)) {
    throw new PitwallError(
      `Glue's ${id.name} is not an Iceberg table in ${folder}. Drop it from Glue, or deploy under another stage.`,
    );
  }
  return parseMetadata(location, await readRequired(store, id.folder + location.slice(folder.length)));
}
