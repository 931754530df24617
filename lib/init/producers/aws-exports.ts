import { isFullLoad } from '../../bronze/path-times.ts';
import { groupBy } from '../../collections.ts';
import { csvLayout } from '../csv-layout.ts';
import { escaped } from '../globs.ts';
import { homeOf, stemOf } from '../grouping.ts';
import { isOnly } from '../json-shape.ts';
import type { FileColumn, Layout } from '../layout.ts';
import type { Producer } from './producer.ts';

export const costReport: Producer = {
  name: 'a Cost and Usage Report',
  wrote: ({ head }) => /^[^\n]*bill\W?_?billing_?period_?start_?date/i.test(head),
  sourceOf: (path) => stemOf({ path }) || 'cost_and_usage',
  isSparse: true,
  readings: [
    [
      /(account|invoice|rate|subscription|line_item)_id$|^(resource_tags|cost_category|product)_/,
      { type: 'string' },
    ],
    [/_date$/, { type: 'timestamp' }],
    [/(cost|amount|fee|rate|discount)$/, { type: 'decimal(28,10)' }],
    [/(cost|amount|fee|rate|discount|factor)$/, { type: 'double' }],
  ],
  // AWS delivers the whole of a month again, until its bill is final.
  optionsFor: (columns) => ({
    snapshot: {
      by: 'folder',
      per: columns.filter((name) => /^bill_(billing_period_start_date|payer_account_id)$/.test(name)),
    },
  }),
};

const ATTRIBUTE_TYPES: Readonly<Record<string, FileColumn['type']>> = {
  S: 'string',
  BOOL: 'boolean',
  B: 'binary',
  SS: 'list<string>',
  NS: 'list<string>',
  BS: 'list<binary>',
  L: 'string',
  M: 'string',
};

/** `Item.price.N` is the column `price`. A map's attributes are columns too, and a list stays DynamoDB's JSON. */
function attributesOf({ columns, ...layout }: Layout, wrappers: readonly string[]): Layout {
  const typed = columns
    .filter(({ path }) => wrappers.includes(path[0] ?? ''))
    .map((column) => {
      const path = column.path.slice(0, column.path.length - Number(column.path.length % 2 === 0));
      const tags =
        column.path.length % 2 === 0 && column.shape && isOnly(column.shape, 'object')
          ? [...column.shape.members.keys()]
          : [];
      const name = column.path.filter((_, at) => at % 2 === 1);
      return (tags.length > 0 ? tags.map((tag) => [...column.path, tag]) : [path]).map((keys) => ({
        name,
        keys,
      }));
    });
  const attributes = Array.from(
    groupBy(typed.flat(), ({ name }) => name.join('.')).values(),
    (alike): FileColumn => {
      const valued = alike.filter(({ keys }) => keys.at(-1) !== 'NULL');
      const tags = [...new Set(valued.map(({ keys }) => keys.at(-1) ?? ''))];
      const from = (valued.length > 0 ? valued : alike).map(({ keys }) =>
        keys.join('.').replace(/NULL$/, 'S'),
      );
      return {
        path: alike[0]?.name ?? [],
        from,
        type: tags.length > 1 ? 'string' : ATTRIBUTE_TYPES[tags.join()],
      };
    },
  );
  return { ...layout, dialect: {}, doubt: undefined, children: undefined, columns: attributes };
}

const tableOf = (path: string): string => homeOf(path.replace(/AWSDynamoDB\/.*/, '')).subject || 'items';
const below = (path: string): string => escaped(/[^/]+\/(?=AWSDynamoDB\/)/.exec(path)?.[0] ?? '');
const dynamoGlob = (path: string, folder: string): string =>
  `**/${tableOf(path) === 'items' ? '' : below(path)}AWSDynamoDB/${folder}/*.json.gz`;

export const dynamoExport: Producer = {
  name: 'a full export of DynamoDB',
  wrote: ({ head }) => /^\{\s*"Item"\s*:\s*\{\s*"[^"]+"\s*:\s*\{\s*"([SNBLM]|BOOL|NULL|[SNB]S)"/.test(head),
  layoutOf: ({ plain }) => [plain() ?? []].flat().map((layout) => attributesOf(layout, ['Item']))[0],
  sourceOf: tableOf,
  globOf: (path) => dynamoGlob(path, '*/data'),
  isSparse: true,
  optionsFor: () => ({ snapshot: { by: 'folder' } }),
};

export const dynamoChanges: Producer = {
  name: 'an incremental export of DynamoDB',
  wrote: ({ head }) => /^\{\s*"Metadata"\s*:\s*\{\s*"WriteTimestampMicros"/.test(head),
  layoutOf({ plain }) {
    const layout = plain();
    if (!layout) return undefined;
    const keys = attributesOf(layout, ['Keys']).columns;
    const others = attributesOf(layout, ['NewImage']).columns.filter(
      ({ path }) => !keys.some((key) => key.path.join() === path.join()),
    );
    const columns: FileColumn[] = [
      ...keys,
      {
        path: ['written_at'],
        from: ['Metadata.WriteTimestampMicros.N', 'Metadata.WriteTimestampMicros'],
        type: 'timestamp',
        format: 'epoch_micros',
      },
      ...others,
      { path: ['new_image'], from: 'NewImage', type: 'string' },
    ];
    return { format: 'json', dialect: {}, columns };
  },
  sourceOf: (path) => `${tableOf(path)}_changes`,
  globOf: (path) => dynamoGlob(path, 'data'),
  isSparse: true,
  optionsFor: (columns) => ({
    key: columns.slice(0, columns.indexOf('written_at')),
    orderBy: ['written_at'],
    deleteWhen: 'new_image IS NULL',
  }),
};

const OPERATION: FileColumn = { path: ['op'], type: 'string' };

export const migrationService: Producer = {
  name: 'DMS',
  wrote: ({ path, head }) =>
    isFullLoad(path) ||
    (/(^|\/)\d{8}-\d{9}\.(csv|parquet)/.test(path) && /^"?(Op|[IUD])"?[,;|\t]/.test(head)),
  layoutOf({ path, head, text, plain }) {
    const hasOperation = /^"?(Op|[IUD])"?[,;|\t]/.test(head);
    const first = plain();
    // A change starts with its operation. A load's first line is a header only if it reads as names.
    const isNamed =
      !text || (hasOperation ? /^"?Op/.test(head) : first?.dialect.header !== false && isFullLoad(path));
    const layout = text && !isNamed ? csvLayout(text, { header: false }) : first;
    if (!layout) return undefined;
    const own = layout.columns.slice(Number(hasOperation));
    if (isNamed) return { ...layout, columns: [OPERATION, ...own] };
    const columns = [OPERATION, ...own.map((_, at) => ({ path: [`column_${at + 1}`] }))];
    const doubt = 'DMS wrote no header, so the columns are numbered. Name them, in their order';
    return { ...layout, columns, doubt, dialect: { ...layout.dialect, extraCells: 'ignore' } };
  },
  sourceOf: (path) => homeOf(path).subject,
  optionsFor: () => ({ dateFrom: 'name' }),
  feedOf: () => ({ operation: 'op', orderBy: [], deleteWhen: "op = 'D'" }),
};
