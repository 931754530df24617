import {
  GRID_LINES,
  type Grid,
  isProse,
  isValue,
  likeliestGrid,
  USUAL_DELIMITERS,
} from '../bronze/formats/csv-grid.ts';
import type { Text } from '../bronze/text/encoding.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { NO_VALUE } from '../bronze/values/no-value.ts';
import type { Dialect, FileColumn, Layout } from './layout.ts';

/** Names the columns of the grid that the reader finds, by its first line if that is a header. */
export function csvLayout(text: Text, given: Dialect = {}): Layout {
  const { delimiter: known, header } = given;
  const { delimiter, rows, above } = likeliestGrid(text, given);
  if (!known && hasFixedWidth(text, rows))
    throw new UnreadableFile(
      "It looks like fixed width, which is not read. Export it with a delimiter, or cut its lines in the dataset's `unpack`.",
    );
  const [first = []] = rows;
  if (first.length === 0 || isProse(first)) throw new UnreadableFile('It looks like prose, not a table.');

  // A run would cut a lone column at its commas.
  const isFound = first.length > 1 ? USUAL_DELIMITERS.includes(delimiter) : known || !text.head.includes(',');
  const dialect = isFound ? {} : { delimiter };
  // A title has one cell. A line with more may be a row.
  const passed = above.find((cells) => cells.filter(Boolean).length > 1)?.find(Boolean);
  const doubt =
    passed && `the lines above its header, such as the one with "${passed.slice(0, 40)}", are not read`;
  if (header !== false && !isRow(rows))
    return { format: 'csv', dialect, delimiter, doubt, ...headerOf(rows) };
  return {
    format: 'csv',
    columns: first.map((_, index) => ({ path: [`column_${index + 1}`] })),
    dialect: { ...dialect, header: false },
    delimiter,
    doubt: 'its first line looks like a row, so the columns are numbered. Name them, in their order',
  };
}

/** A note or a line of titles may stand above the header. Only a column whose every later cell is a value shows that. */
function headerOf([first = [], second = [], ...rest]: Grid['rows']): Pick<Layout, 'columns' | 'doubt'> {
  const gaps = second.filter((cell, at) => cell && !first[at]).length;
  const heads = (at: number): boolean => rest.length > 0 && rest.every((row) => isValue(row[at] ?? ''));
  const isName = (cell: string): boolean => !NO_VALUE.includes(cell);
  const isBelow =
    gaps > 0 &&
    !second.some(isValue) &&
    second.some((cell, at) => heads(at) && (isName(cell) || (cell === '' && gaps > 1)));
  if (!isBelow) return { columns: headed(first, []) };
  const doubt = `its header is taken to be the line that has "${second.find(Boolean)}", and not the one above it`;
  return { columns: headed(second, first), doubt };
}

/** A heading that is missing or repeated cannot find its column. */
const headed = (headings: readonly string[], above: readonly string[]): FileColumn[] =>
  headings.map((heading, at) => {
    if (heading && headings.indexOf(heading) === headings.lastIndexOf(heading)) return { path: [heading] };
    const copy = headings.slice(0, at + 1).filter((each) => each === heading).length;
    const name = heading ? `${heading}${copy > 1 ? `_${copy}` : ''}` : above[at] || `column_${at + 1}`;
    return { path: [name], from: { position: at + 1 } };
  });

/** Lines of one length, padded with spaces, that no delimiter divides alike. */
function hasFixedWidth({ head }: Text, rows: Grid['rows']): boolean {
  const lines = head.toString().split(/\r?\n/, GRID_LINES).slice(0, -1);
  const isDivided =
    rows.length >= lines.length && rows.every(({ length }) => length > 1 && length === rows[0]?.length);
  return (
    !isDivided &&
    lines.length > 1 &&
    lines.every(({ length }) => length === lines[0]?.length) &&
    lines.some((line) => /\S {2,}\S/.test(line))
  );
}

/** Years, months and days head the columns of many tables, over other kinds of value. */
function isRow([first = [], ...rest]: Grid['rows']): boolean {
  const [second] = rest;
  if (first.some((cell) => /^[\w.+-]+@[\w-]+\.\w+$|^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(cell)))
    return true;
  const isPeriod = (cell: string): boolean => /^(19|20)\d\d(-\d\d){0,2}$/.test(cell);
  return first.some(
    (cell, at) => isValue(cell) && (!isPeriod(cell) || !second || isPeriod(second[at] ?? '')),
  );
}
