import { onDisk } from '../bronze/bytes.ts';
import { tableText } from '../bronze/decode.ts';
import { knownNames } from '../bronze/fields.ts';
import { valuesIn } from '../bronze/formats/json.ts';
import { readParquet } from '../bronze/formats/parquet.ts';
import { isNamedAsManifest, listedIn } from '../bronze/manifests.ts';
import { holdsTable, openFile, type Place, type Visitor } from '../bronze/open.ts';
import { isIgnored, isPart } from '../bronze/recognise.ts';
import { ASSUMED_ENCODING, isBlank, type Text } from '../bronze/text/encoding.ts';
import { withSession } from '../engines/duckdb/session.ts';
import type { InputFile } from '../storage/input-file.ts';
import { csvLayout } from './csv-layout.ts';
import type { Found } from './grouping.ts';
import { jsonLayout } from './json-layout.ts';
import type { Dialect, Layout } from './layout.ts';
import { PRODUCERS } from './producers/index.ts';
import type { Glimpse } from './producers/producer.ts';
import { avroLayout, parquetLayout } from './typed-layout.ts';

export interface Unreadable {
  readonly path: string;
  readonly cause: string;
}

export interface Survey {
  readonly found: Found[];
  readonly unreadable: Unreadable[];
  /** The sheets that hold no table. */
  readonly covers: string[];
}

const HEAD_BYTES = 2 ** 16;

const NO_SOURCES = { sources: [], ignored: [] };

function layoutOf(glimpse: Glimpse): Layout | undefined {
  const producer = PRODUCERS.find((each) => each.wrote(glimpse));
  const layout = producer?.layoutOf ? producer.layoutOf(glimpse) : glimpse.plain();
  return layout && { ...layout, producer };
}

const ofTyped = (path: string, layout: Layout): Layout | undefined =>
  layoutOf({ path, head: layout.columns.map((column) => column.path.join('.')).join(), plain: () => layout });

function withEncoding(layout: Layout, text: Text, encoding: string | undefined): Layout {
  const word = text.assumed?.()?.word;
  if (!word) return encoding ? { ...layout, dialect: { ...layout.dialect, encoding } } : layout;
  const doubt = `it is not UTF-8, and was read as ${ASSUMED_ENCODING}, as in "${word}". Give it that \`encoding\`, or its own`;
  return { ...layout, doubt };
}

/** The tables in some files, each with its columns, and the files that hold none. They are opened as a run opens them. */
export function survey(files: readonly InputFile[], dialect: Dialect = {}): Promise<Survey> {
  return withSession(async (session) => {
    const { found, unreadable, covers }: Survey = { found: [], unreadable: [], covers: [] };
    const add = ({ path, paths: [file = path] }: Place, layout: Layout | undefined): void => {
      if (layout?.columns.length) found.push({ ...layout, path, file });
    };
    const visitor: Visitor = {
      wants: ({ path }) => !isIgnored(path, NO_SOURCES),
      warn() {},
      text(bytes, place, type) {
        const { path } = place;
        if (type) return add(place, ofTyped(path, avroLayout(type)));
        if ((isPart(path) && isBlank(bytes)) || (isNamedAsManifest(path) && listedIn(bytes))) return;
        const { text, format } = tableText(bytes, dialect);
        const plain = (): Layout | undefined =>
          format === 'json' ? jsonLayout(valuesIn(text), dialect.records) : csvLayout(text, dialect);
        const layout = layoutOf({ path, text, plain, head: text.head.toString('utf8', 0, HEAD_BYTES) });
        add(place, layout && withEncoding(layout, text, dialect.encoding));
      },
      parquet: async (bytes, place) =>
        add(
          place,
          ofTyped(
            place.path,
            await parquetLayout(session, await readParquet(session, bytes, knownNames([]))),
          ),
        ),
      sheet(text, place, isOnlySheet) {
        const isTable = isOnlySheet || holdsTable(text);
        if (isTable) add(place, csvLayout(text, { delimiter: ',' }));
        else covers.push(place.path);
        return isTable;
      },
    };
    for (const { path, localPath } of files) {
      for (const { member, cause } of await openFile(session, onDisk(await localPath()), path, visitor)) {
        unreadable.push({ path: member ? `${path}/${member}` : path, cause });
      }
    }
    return { found, unreadable, covers };
  });
}
