import { messageOf, PitwallError } from '../../errors.ts';
import type { FileReader } from '../../storage/object-store.ts';
import type { PartitionField, TableMetadata } from '../metadata.ts';
import { parseJson } from '../metadata-file.ts';
import type { Schema } from '../schema.ts';
import { type OutsideTable, outsideName } from './address.ts';
import { type OutsideFiles, outsideFiles } from './files.ts';
import { loadFromRest } from './rest.ts';

/** An outside table as it stood when it was opened. */
export interface OpenTable {
  /** With the fields of format 2, also where it is of format 1. */
  readonly metadata: TableMetadata;
  /** Its keys are what `keyOf` gives. */
  readonly store: FileReader & Pick<OutsideFiles, 'read'>;
}

/** A file's path without its scheme, which writers spell in several ways. */
export const keyOf = (path: string): string => path.replace(/^(\w{2,}:)?\/*/, '');

interface Found {
  readonly metadata: FirstFormat;
  readonly files: OutsideFiles;
  /** Where the table is, if it may have been copied there. */
  readonly folder?: string;
}

interface FirstFormat extends TableMetadata {
  readonly schema?: Schema;
  readonly 'partition-spec'?: readonly PartitionField[];
}

/** Does some work on an outside table, and names that in any failure. What is fetched from S3 goes into `downloads`. */
export async function withOutside<T>(
  table: OutsideTable,
  downloads: string,
  work: (open: OpenTable) => T | Promise<T>,
): Promise<T> {
  return blaming(table, async () => work(opened(await find(table, downloads))));
}

export async function blaming<T>(table: OutsideTable, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const message = `The input ${outsideName(table)} cannot be read: ${messageOf(error).replace(/\.$/, '')}. Check its address and your access to it, or mend it with its own writer.`;
    throw error instanceof PitwallError ? new PitwallError(message) : new Error(message);
  }
}

async function find({ glue, rest, iceberg = '' }: OutsideTable, downloads: string): Promise<Found> {
  if (rest) {
    const { json, storage } = await loadFromRest(rest);
    return {
      ...(parseJson(Buffer.from(json)) as Pick<Found, 'metadata'>),
      files: outsideFiles(downloads, storage),
    };
  }
  const files = outsideFiles(downloads);
  const location = glue ? await locationInGlue(glue) : await latestIn(files, iceberg.replace(/\/+$/, ''));
  const folder = glue ? undefined : /^(.*)\/metadata\/[^/]+$/.exec(location)?.[1];
  return { metadata: parseJson(await files.read(location)) as FirstFormat, files, folder };
}

async function locationInGlue(name: string): Promise<string> {
  const [{ GetTableCommand, GlueClient }, { CLIENT_OPTIONS, failureOf }] = await Promise.all([
    import('@aws-sdk/client-glue'),
    import('../../storage/aws-requests.ts'),
  ]);
  const [DatabaseName, Name] = name.split('.');
  const { Table } = await new GlueClient(CLIENT_OPTIONS)
    .send(new GetTableCommand({ DatabaseName, Name }))
    .catch((error) => {
      throw failureOf(error).name === 'EntityNotFoundException'
        ? new PitwallError('Glue has no such table')
        : error;
    });
  const location = Table?.Parameters?.metadata_location;
  if (location) return location;
  throw new PitwallError(
    'it is no Iceberg table. Plain files are read as a source, through aws.existingBronze',
  );
}

const METADATA_FILE = /\.metadata\.json(\.gz)?$/;

async function latestIn(files: OutsideFiles, location: string): Promise<string> {
  if (METADATA_FILE.test(location)) return location;
  const versionOf = (name: string): number => Number(/^v?(\d+)[.-]/.exec(name)?.[1] ?? -1);
  const names = (await files.list(`${location}/metadata`)).filter(
    (name) => METADATA_FILE.test(name) && versionOf(name) >= 0,
  );
  const latest = names.reduce((most, name) => Math.max(most, versionOf(name)), -1);
  const [name, rival] = names.filter((each) => versionOf(each) === latest);
  if (name && !rival) return `${location}/metadata/${name}`;
  throw new PitwallError(
    name
      ? `only its catalog knows whether ${name} or ${rival} is current. Name the catalog, or the file`
      : 'it has no metadata file',
  );
}

function opened({ metadata: given, files, folder }: Found): OpenTable {
  const format = given['format-version'];
  if (format !== 1 && format !== 2)
    throw new PitwallError(`it is of Iceberg's format ${format}, and Pitwall reads formats 1 and 2`);
  const metadata: TableMetadata = {
    ...given,
    schemas: given.schemas ?? [{ ...(given.schema as Schema), 'schema-id': 0 }],
    'current-schema-id': given.schemas ? given['current-schema-id'] : 0,
    'partition-specs': given['partition-specs'] ?? [{ 'spec-id': 0, fields: given['partition-spec'] ?? [] }],
  };
  const [root, scheme = '/'] = [
    keyOf(metadata.location).replace(/\/*$/, '/'),
    /^(?!file)\w{2,}:\/\//.exec(metadata.location)?.[0],
  ];
  const uri = (key: string): string =>
    folder && key.startsWith(root) ? `${folder}/${key.slice(root.length)}` : scheme + key;
  return {
    metadata,
    store: { uri, read: (key) => files.read(uri(key)), localPath: (key) => files.localPath(uri(key)) },
  };
}
