import { isValue, likeliestGrid } from '../../bronze/formats/csv-grid.ts';
import { isFullLoad } from '../../bronze/path-times.ts';
import type { Text } from '../../bronze/text/encoding.ts';
import { csvLayout } from '../csv-layout.ts';
import { homeOf, stemOf } from '../grouping.ts';
import type { FileColumn } from '../layout.ts';
import type { Producer } from './producer.ts';

export const costReport: Producer = {
  name: 'a Cost and Usage Report',
  wrote: ({ head }) => /^[^\n]*bill\W?_?billing_?period_?start_?date/i.test(head),
  sourceOf: (path) => stemOf({ path }) || 'cost_and_usage',
  isSparse: true,
  readings: [
    [
      /(account|invoice|rate|subscription|line_item)_id$|_interval$|^(resource_tags|cost_category|product)_/,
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

const OPERATION: FileColumn = { path: ['op'], type: 'string' };

/** DMS writes no header by default, so a load's first line must show that it is one. */
function hasHeader(text: Text): boolean {
  const [first = [], ...rows] = likeliestGrid(text, {}).rows;
  const heads = (cell: string, at: number): boolean =>
    /(^|_)(id|key|code|name)$/i.test(cell) || rows.some((row) => isValue(row[at] ?? ''));
  return first.every((cell) => /^[\p{L}_][\p{L}\d_$# ]*$/u.test(cell)) && first.some(heads);
}

export const migrationService: Producer = {
  name: 'DMS',
  wrote: ({ path, head }) =>
    isFullLoad(path) ||
    (/(^|\/)\d{8}-\d{9}\.(csv|parquet)/.test(path) && /^"?(Op|[IUD])"?[,;|\t]/.test(head)),
  layoutOf({ head, text, plain }) {
    const hasOperation = /^"?(Op|[IUD])"?[,;|\t]/.test(head);
    const isNamed = !text || (hasOperation ? /^"?Op/.test(head) : hasHeader(text));
    const layout = text && !isNamed ? csvLayout(text, { header: false }) : plain();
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
