import { groupBy } from '../../../collections.ts';
import type { ColumnEntry, ColumnProfile, TableEntry, TableProfile } from '../../contents.ts';
import { distribution } from '../charts/distribution.ts';
import { breakable, type Child, el } from '../dom.ts';
import { card } from '../layout.ts';
import { linkTo } from '../route.ts';
import { counted, figure, percent, shortened, UNKNOWN, withoutDatabase } from '../words.ts';

const HEADS = ['Column', 'NULLs', 'Range', 'Distribution', 'Comes from'];
/** A column that is made from more has them folded away. */
const ORIGINS_SHOWN = 3;

export function columnsCard(entry: TableEntry, tables: readonly TableEntry[]): HTMLElement {
  const profile = typeof entry.profile === 'string' ? undefined : entry.profile;
  const rows = entry.columns.map((column, index) => {
    const own = profile?.columns[index] ?? {};
    const counted = own.sampled ? (profile?.sample?.rows ?? 0) : entry.rows;
    const cells = [nullsOf(own), rangeOf(column, own), distribution(own, counted), originsOf(column, tables)];
    return el(
      'tr',
      {},
      el('td', {}, nameOf(entry, column)),
      cells.map((cell, at) =>
        el('td', { 'data-head': HEADS[at + 1] }, cell || el('span', { class: 'quiet' }, UNKNOWN)),
      ),
    );
  });
  const head = el(
    'tr',
    {},
    HEADS.map((text) => el('th', { scope: 'col' }, text)),
  );
  return card(
    'Columns',
    profile ? noteOf(entry, profile) : '',
    el('table', { class: 'columns' }, el('thead', {}, head), el('tbody', {}, rows)),
  );
}

function noteOf({ columns }: TableEntry, { sample, columns: profiled }: TableProfile): string {
  const estimated = sample?.hasRanges
    ? `The table's metadata still counts its deleted rows, so NULLs, ranges and distributions are estimates, from`
    : `NULLs and ranges are those of the table's metadata. Distributions are estimates, from that and from`;
  const basis = sample
    ? `${estimated} ${counted(sample.rows, 'row')} in ${figure(sample.files)} of its ${counted(sample.of, 'file')}.`
    : 'Measured on all rows.';
  return profiled.length < columns.length
    ? `${basis} The first ${profiled.length} columns are profiled.`
    : basis;
}

function nameOf({ key, partitionBy }: TableEntry, { name, type, description }: ColumnEntry): Child {
  const tag = (text: string): Child => [' ', el('span', { class: 'tag' }, text)];
  return [
    el('strong', {}, breakable(name)),
    ' ',
    el('span', { class: 'type' }, type),
    key.includes(name) && tag('key'),
    partitionBy.includes(name) && tag('partition'),
    description && el('span', { class: 'caption' }, description),
  ];
}

function nullsOf({ nulls }: ColumnProfile): Child {
  return nulls !== undefined && el('span', { class: nulls === 0 ? 'quiet' : undefined }, percent(nulls, 1));
}

function rangeOf({ type }: ColumnEntry, { min, max }: ColumnProfile): Child {
  if (min === undefined || max === undefined) return undefined;
  const brief = (value: string): string => {
    if (type === 'timestamp') return value.slice(0, 19).replace('T', ' ');
    const isLong = type === 'double' && value.length > 10 && Number.isFinite(Number(value));
    return isLong ? String(Number(Number(value).toPrecision(7))) : shortened(value, 22);
  };
  const end = (value: string): HTMLElement => el('bdi', { title: value }, brief(value));
  return min === max
    ? end(min)
    : [end(min), ' ', el('span', { class: 'end' }, el('span', { class: 'quiet' }, 'to '), end(max))];
}

function originsOf({ origins, filledBy }: ColumnEntry, tables: readonly TableEntry[]): Child {
  if (filledBy !== 'model') {
    return el('span', { class: 'quiet' }, filledBy === 'pipeline' ? 'Set by the run' : 'Not in the model');
  }
  const lines = [...groupBy(origins, ({ table }) => table)].map(([table, own]) => {
    const name = breakable(withoutDatabase(table));
    const label = tables.some((each) => each.name === table)
      ? el('a', { href: linkTo({ table }), title: table }, name)
      : el('span', { class: 'source', title: `The source ${table}` }, name);
    return el('div', {}, label, ' ', own.map(({ column }) => column).join(', '));
  });
  if (origins.length <= ORIGINS_SHOWN) return lines.length > 0 && lines;
  return el('details', {}, el('summary', {}, counted(origins.length, 'column')), lines);
}
