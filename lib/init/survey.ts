import { onDisk } from '../bronze/bytes.ts';
import { tableText } from '../bronze/decode.ts';
import { knownNames } from '../bronze/fields.ts';
import { valuesIn } from '../bronze/formats/json.ts';
import { readParquet } from '../bronze/formats/parquet.ts';
import { openFile, type Place, type Visitor } from '../bronze/open.ts';
import { isIgnored, isPart } from '../bronze/recognise.ts';
import { isBlank } from '../bronze/text/encoding.ts';
import { withSession } from '../engines/duckdb/session.ts';
import type { InputFile } from '../storage/input-file.ts';
import { csvLayout } from './csv-layout.ts';
import type { Found } from './grouping.ts';
import { jsonLayout } from './json-layout.ts';
import type { Layout } from './layout.ts';
import { parquetLayout } from './parquet-layout.ts';

export interface Unreadable {
  readonly path: string;
  readonly cause: string;
}

/** The tables in some files, each with its columns, and the files that hold none. They are opened as a run opens them. */
export function survey(files: readonly InputFile[]): Promise<{ found: Found[]; unreadable: Unreadable[] }> {
  return withSession(async (session) => {
    const found: Found[] = [];
    const unreadable: Unreadable[] = [];
    const add = ({ path, paths: [file = path] }: Place, layout: Layout | undefined): void => {
      if (layout?.columns.length) found.push({ ...layout, path, file });
    };
    const visitor: Visitor = {
      wants: ({ path }) => !isIgnored(path, { sources: [], ignored: [] }),
      text(bytes, place) {
        if (isPart(place.path) && isBlank(bytes)) return;
        const { text, format } = tableText(bytes, {});
        add(place, format === 'json' ? jsonLayout(valuesIn(text)) : csvLayout(text));
      },
      parquet: async (bytes, place) =>
        add(place, await parquetLayout(session, await readParquet(session, bytes, knownNames([])))),
      sheet(text, place, isOnlySheet) {
        const layout = csvLayout(text, ',');
        const isTable = isOnlySheet || layout.columns.filter(({ path }) => path.join() !== '').length > 1;
        if (isTable) add(place, layout);
        return isTable;
      },
    };
    for (const { path, localPath } of files) {
      for (const { member, cause } of await openFile(session, onDisk(await localPath()), path, visitor)) {
        unreadable.push({ path: member ? `${path}/${member}` : path, cause });
      }
    }
    return { found, unreadable };
  });
}
