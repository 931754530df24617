import { isUtf8 } from 'node:buffer';
import { availableParallelism } from 'node:os';
import { sum } from '../../collections.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { chunksIn, fill } from '../../storage/chunks.ts';
import type { ObjectStore, StoredObject } from '../../storage/object-store.ts';
import { type Bytes, CHUNK_BYTES, inMemory, onDisk } from '../bytes.ts';
import type { ParquetRows } from '../contents.ts';
import { type Decoding, decoder, type Table } from '../decode.ts';
import { type Field, fieldsOf, positionsOf } from '../fields.ts';
import type { FileKind } from '../file-kind.ts';
import { keepNanoseconds } from '../formats/parquet-nanoseconds.ts';
import { lackingWarning } from '../lacking.ts';
import { MIB } from '../limits.ts';
import { folderValues } from '../names.ts';
import { allColumnsOf, constantsOf, isInFolders } from '../raw-table.ts';
import { containerOf } from '../signatures.ts';
import { inTurn } from '../turns.ts';
import { UNAVAILABLE } from '../values/no-value.ts';
import type { Warning } from '../warnings.ts';
import { csvFormat } from './csv.ts';
import { gunzipped } from './gunzip.ts';
import { jsonLinesFormat } from './json-lines.ts';
import { linePieces } from './line-pieces.ts';
import { parquetPiece } from './parquet.ts';
import { download, frameOf, stretchesOf } from './parquet-stretches.ts';
import { NeedsTolerance, type Pieces, type Placement } from './piece.ts';

export interface DirectSizes {
  /** Smaller files share their statements, which saves more than reading them directly would. */
  readonly minBytes: number;
  readonly pieceBytes: number;
  /** A Parquet file up to this size is one piece. */
  readonly wholeParquetBytes: number;
}

export const DIRECT_SIZES: DirectSizes = {
  minBytes: 2 * MIB,
  pieceBytes: 64 * MIB,
  wholeParquetBytes: 256 * MIB,
};

/** The readers tell a text's header and source from its first chunk, and the rows of JSON that begin in it. */
const HEAD_BYTES = 2 * CHUNK_BYTES;
/** The pattern for a line, and DuckDB's memory, grow with the columns. */
const MAX_COLUMNS = 500;
/** A piece is not made smaller than this for the sake of another core. */
const MIN_SHARED_BYTES = 8 * MIB;
/** By which gzip shrinks a table. */
const USUAL_RATIO = 4;
const UTF8_MARK = Buffer.from('\ufeff');

export interface DirectFile<Kind> {
  readonly source: Kind;
  readonly columns: readonly string[];
  readonly warnings: readonly Warning[];
  readonly pieces: Pieces;
}

export interface BronzeFile<Kind extends FileKind> {
  readonly store: ObjectStore;
  readonly dataset: Decoding<Kind>;
  readonly object: StoredObject;
  /** Below the dataset's bronze folder. */
  readonly path: string;
}

/** Has the tolerant readers tell what a file is, from its head or its footer. Throws `NeedsTolerance` unless it is one plain table. */
export async function openDirectly<Kind extends FileKind>(
  session: Session,
  file: BronzeFile<Kind>,
  sizes: DirectSizes,
): Promise<DirectFile<Kind>> {
  const { store, object } = file;
  const head = await fill(store, object, 0, Buffer.alloc(Math.min(HEAD_BYTES, object.size)));
  const container = containerOf(inMemory(head));
  if (container === 'parquet') return openParquet(session, file, sizes);
  const text: StoredText =
    container === 'gzip'
      ? {
          head: await headOf(gunzipped(store, object)),
          bytes: object.size * USUAL_RATIO,
          from: (start) => gunzipped(store, object, start),
        }
      : { head, bytes: object.size, from: (start) => chunksIn(store, object, start) };
  return openText(session, file, text, sizes);
}

interface StoredText {
  readonly head: Buffer;
  /** About how long it is. */
  readonly bytes: number;
  from(start: number): AsyncIterable<Buffer>;
}

async function headOf(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const held: Buffer[] = [];
  for await (const chunk of chunks) {
    held.push(chunk);
    if (sum(held, ({ length }) => length) >= HEAD_BYTES) break;
  }
  return Buffer.concat(held);
}

async function openText<Kind extends FileKind>(
  session: Session,
  file: BronzeFile<Kind>,
  { head, bytes, from }: StoredText,
  sizes: DirectSizes,
): Promise<DirectFile<Kind>> {
  if (containerOf(inMemory(head)) || file.dataset.unpack) throw new NeedsTolerance();
  const { table, placement, opened } = await recognise(session, file, inMemory(head));
  const { contents, source } = table;
  const lines = 'writeTo' in contents && contents.lines;
  if (
    !lines ||
    source.encoding ||
    source.comment ||
    source.extraCells === 'ignore' ||
    source.quotedEmptyIsText
  )
    throw new NeedsTolerance();
  if (source.unchanged === undefined && head.includes(UNAVAILABLE)) throw new NeedsTolerance();
  const start =
    (head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0) +
    (lines.header?.offset ?? 0);
  // The header's place was found in decoded text.
  if (!isUtf8(head.subarray(0, start))) throw new NeedsTolerance();
  const lineEnd = head[head.indexOf('\n') - 1] === 13 ? '\r\n' : '\n';
  const format = lines.header
    ? csvFormat(placement, lines.header, lineEnd)
    : jsonLinesFormat(placement, contents.columns);
  const count = Math.max(
    Math.ceil(bytes / sizes.pieceBytes),
    Math.min(availableParallelism(), Math.floor(bytes / MIN_SHARED_BYTES)),
  );
  return {
    ...opened,
    pieces: linePieces(
      session,
      { ...placement, format, chunks: () => from(start) },
      Math.ceil(bytes / count),
    ),
  };
}

async function openParquet<Kind extends FileKind>(
  session: Session,
  file: BronzeFile<Kind>,
  sizes: DirectSizes,
): Promise<DirectFile<Kind>> {
  const { store, object } = file;
  const isWhole = object.size <= sizes.wholeParquetBytes;
  const frame = isWhole ? [[0, object.size] as const] : await frameOf(store, object);
  const path = await inTurn(() => download(store, object, frame, session.scratchPath()));
  const { table, placement, opened } = await recognise(session, file, { ...onDisk(path), isScratch: true });
  const parquet = { ...placement, contents: table.contents as ParquetRows };
  return {
    ...opened,
    async *pieces(exactly) {
      if (isWhole) return yield await parquetPiece(session, parquet, path, exactly);
      for (const stretch of await stretchesOf(session, path, sizes.pieceBytes)) {
        const local = await download(store, object, [...frame, stretch.bytes], session.scratchPath());
        keepNanoseconds(local, parquet.contents.zonedColumns);
        yield await parquetPiece(session, parquet, local, exactly, stretch);
      }
    },
  };
}

async function recognise<Kind extends FileKind>(
  session: Session,
  { dataset, path }: BronzeFile<Kind>,
  bytes: Bytes,
): Promise<{ table: Table<Kind>; placement: Placement; opened: Omit<DirectFile<Kind>, 'pieces'> }> {
  const tables: { table: Table<Kind>; positions: number[][] }[] = [];
  const { refusals, warnings = [] } = await decoder(session, dataset)(bytes, path, (table) => {
    tables.push({ table, positions: positionsOf(fieldsOf(table.source), table.contents.columns) });
  });
  const [only, ...others] = tables;
  if (!only || others.length + refusals.length + warnings.length > 0) throw new NeedsTolerance();
  const { source, contents } = only.table;
  if (source.rescue || Math.max(contents.columns.length, source.fields.length) > MAX_COLUMNS)
    throw new NeedsTolerance();
  // Of several columns for a field, each row takes the first that has a value.
  if (only.positions.some((places) => places.length > 1)) throw new NeedsTolerance();

  const places = only.positions.map(([place]) => place);
  const constants = constantsOf(fieldsOf(source), folderValues(path));
  const has = places.map(
    (place, field) =>
      place !== undefined || isInFolders(fieldsOf(source)[field] as Field, folderValues(path)),
  );
  const lacking = lackingWarning(source, has, () => allColumnsOf(contents));
  if (lacking && source.whenColumnIsMissing === 'reject') throw new NeedsTolerance();
  return {
    table: only.table,
    placement: { kind: source, places, constants },
    opened: { source, columns: contents.columns, warnings: lacking ? [lacking] : [] },
  };
}
