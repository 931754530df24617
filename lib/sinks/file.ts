import { extname } from 'node:path';
import type { FileSink } from '../define/sink.ts';
import { identifier, literal } from '../sql.ts';
import { FORMULA, SIGNED_NUMBER } from './formulas.ts';
import { exported, type Shipment } from './shipment.ts';

/** DuckDB's COPY options for each extension. */
export const FILE_FORMATS: Readonly<Record<string, string>> = {
  '.csv': 'FORMAT csv',
  '.tsv': "FORMAT csv, DELIMITER '\\t'",
  '.txt': "FORMAT csv, DELIMITER '\\t'",
  '.jsonl': 'FORMAT json',
};

export const fileKey = (dataset: string, sink: FileSink): string => `sinks/${dataset}/${sink.name}`;

const matches = (text: string, { source }: RegExp): string => `regexp_matches(${text}, ${literal(source)})`;

const defused = (text: string): string =>
  `CASE WHEN ${matches(text, FORMULA)} AND NOT ${matches(text, SIGNED_NUMBER)} THEN '''' || ${text} ELSE ${text} END`;

/** Replaces the file, in one step, with the table in order of its key. Returns the number of rows. */
export async function writeFile(sink: FileSink, shipment: Shipment): Promise<number> {
  const { store, session, dataset, declaration, select } = shipment;
  const options = FILE_FORMATS[extname(sink.name)] ?? '';
  const columns = Object.entries(declaration.columns).map(([name, { type }]) => {
    const value = exported(declaration, name);
    return `${type === 'string' && options.includes('csv') ? defused(value) : value} AS ${identifier(name)}`;
  });
  const order = declaration.key.map((name) => `published.${identifier(name)}`);
  const path = session.scratchPath();
  const [written] = await session.rows<{ Count: string }>(`
    COPY (SELECT ${columns.join(', ')} FROM (${select}) AS published ORDER BY ${order.join(', ')})
    TO ${literal(path)} (${options})`);
  await store.upload(path, fileKey(dataset, sink));
  return Number(written?.Count);
}
