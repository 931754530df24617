import { extname } from 'node:path';
import type { TableDeclaration } from '../define/model.ts';
import type { FileSink } from '../define/sink.ts';
import { identifier, literal } from '../sql.ts';
import { FORMULA, SIGNED_NUMBER } from './formulas.ts';
import { exported, jsonObject, type Shipment } from './shipment.ts';

/** DuckDB's COPY options for each extension. */
export const FILE_FORMATS: Readonly<Record<string, string>> = {
  '.csv': 'FORMAT csv',
  '.tsv': "FORMAT csv, DELIMITER '\\t'",
  '.txt': "FORMAT csv, DELIMITER '\\t'",
  // Each line is one cell, which is JSON already.
  '.jsonl': "FORMAT csv, HEADER false, QUOTE '', ESCAPE ''",
};

export const fileKey = (dataset: string, sink: FileSink): string => `sinks/${dataset}/${sink.name}`;

const matches = (text: string, { source }: RegExp): string => `regexp_matches(${text}, ${literal(source)})`;

const defused = (text: string): string =>
  `CASE WHEN ${matches(text, FORMULA)} AND NOT ${matches(text, SIGNED_NUMBER)} THEN '''' || ${text} ELSE ${text} END`;

function cellsOf(declaration: TableDeclaration): string {
  const cells = Object.entries(declaration.columns).map(([name, { type }]) => {
    const value = exported(declaration, name);
    return `${type === 'string' ? defused(value) : value} AS ${identifier(name)}`;
  });
  return cells.join(', ');
}

/** Replaces the file, in one step, with the table in order of its key or else its columns. Returns the number of rows. */
export async function writeFile(sink: FileSink, shipment: Shipment): Promise<number> {
  const { store, session, dataset, declaration, select } = shipment;
  const extension = extname(sink.name);
  const names = Object.keys(declaration.columns);
  const row = extension === '.jsonl' ? jsonObject(declaration, names) : cellsOf(declaration);
  const order = (declaration.key.length > 0 ? declaration.key : names).map(
    (name) => `published.${identifier(name)}`,
  );
  const path = session.scratchPath();
  const [written] = await session.rows<{ Count: string }>(`
    COPY (SELECT ${row} FROM (${select}) AS published ORDER BY ${order.join(', ')})
    TO ${literal(path)} (${FILE_FORMATS[extension]})`);
  await store.upload(path, fileKey(dataset, sink));
  return Number(written?.Count);
}
