import type { Field, KnownNames } from '../fields.ts';
import type { RowWriter } from '../spool.ts';
import { UnreadableFile } from '../unreadable.ts';
import { UNAVAILABLE } from '../values/no-value.ts';
import { andMore, nulledWarnings, type Warning } from '../warnings.ts';
import { columnsOf, gettersOf, type JsonColumn, restOf } from './json-columns.ts';
import { BadLine } from './json-lines.ts';
import {
  BEYOND_A_DOUBLE,
  digitsIn,
  holdsNumber,
  isObject,
  type JsonObject,
  jsonText,
} from './json-values.ts';

/** Some of a file's rows, which are held in memory together. */
export interface Batch {
  readonly items: readonly (JsonObject | BadLine)[];
  /** The same, without the bad lines. */
  readonly rows: readonly JsonObject[];
  readonly columns: readonly JsonColumn[];
}

export function batchOf(items: readonly unknown[], known: KnownNames, before: number): Batch {
  const stray = items.findIndex((item) => !isObject(item));
  if (stray >= 0) {
    throw new UnreadableFile(`Row ${before + stray + 1} is not a JSON object. Save one object for each row.`);
  }
  const rows = items.filter((item) => !(item instanceof BadLine)) as JsonObject[];
  return { items: items as Batch['items'], rows, columns: columnsOf(rows, known) };
}

export interface RowWriting {
  /** Whether a field that keeps digits has a number, at any depth. */
  needsDigits(batch: Batch): boolean;
  write(batch: Batch): void;
  warnings(): Warning[];
}

/** No word for no value is longer, even with some spaces round it. */
export const MAX_NULL_WORD = 8;

/** The text of a cell that holds a number, from its digits as written. */
export const numberText = (digits: string, { keepsDigits }: Field): string =>
  keepsDigits || /^-?\d{16,}(\.\d+)?$/.test(digits) || BEYOND_A_DOUBLE.test(digits)
    ? digits
    : String(Number(digits));

export function rowWriting(writer: RowWriter, fields: readonly Field[]): RowWriting {
  const nulled = fields.map(({ name }) => ({ field: name, count: 0, example: '' }));

  const unavailable = new Map<string, number>();

  function writeString(text: string, place: number): void {
    const field = fields[place] as Field;
    if (text === UNAVAILABLE && !field.mayBeUnchanged)
      unavailable.set(field.name, (unavailable.get(field.name) ?? 0) + 1);
    const digits = digitsIn(text);
    if (digits !== undefined) {
      writer.text(numberText(digits, field));
    } else if (field.asWritten) {
      writer.asWritten(text);
    } else {
      if (field.warnsOfNulls && text.length <= MAX_NULL_WORD && field.noValue.includes(text.trim())) {
        const own = nulled[place] as (typeof nulled)[number];
        own.count++;
        if (text.trim() > own.example) own.example = text.trim();
      }
      writer.text(text);
    }
  }

  return {
    needsDigits({ rows, columns }) {
      const getters = gettersOf(fields, columns).filter((get, place) => get && fields[place]?.keepsDigits);
      return (
        fields.some(({ rescues }) => rescues) ||
        rows.some((row) => getters.some((get) => holdsNumber(get?.(row))))
      );
    },

    write({ items, columns }) {
      const getters = gettersOf(fields, columns).map((get, place) =>
        fields[place]?.rescues ? restOf(fields, columns) : get,
      );
      writer.expect(getters.map(Boolean));
      for (const item of items) {
        if (item instanceof BadLine) {
          writer.badLine(item.line, item.text);
          continue;
        }
        writer.beginRow();
        for (let place = 0; place < getters.length; place++) {
          const get = getters[place];
          const value = get?.(item);
          if (!get) writer.absent(place);
          else if (typeof value === 'number') writer.number(value);
          else if (typeof value === 'string') writeString(value, place);
          else if (value === null || value === undefined) writer.text('');
          else if (fields[place]?.holds || fields[place]?.rescues) writer.asWritten(jsonText(value));
          else writer.text(jsonText(value));
        }
        writer.endRow();
      }
    },

    warnings: () => [
      ...nulledWarnings(nulled),
      ...Array.from(
        unavailable,
        ([name, count]): Warning => ({
          check: 'doubtful',
          count,
          message: `In ${name}, "${UNAVAILABLE}"${andMore(count)} was read as text. If it stands for the value before, give the source \`unchanged: '${UNAVAILABLE}'\`.`,
        }),
      ),
    ],
  };
}
