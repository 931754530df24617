import { posix } from 'node:path';
import type { Bytes } from '../bytes.ts';
import { inMib, LIMITS } from '../limits.ts';
import { UnreadableFile } from '../unreadable.ts';
import { andMore, type Warning } from '../warnings.ts';
import { HEADER_LINES } from './csv-header.ts';
import { builtInFormat, customFormat, type Shown, serialText } from './serial-dates.ts';
import { attribute, type Tag, tagsIn, unescaped } from './xml.ts';

/** Workbooks from old Macs count their days from 1904. */
const DAYS_TO_1904 = 1462;
const MAX_ROWS = 2 ** 20;

export interface Sheet {
  readonly name: string;
  /** Its rows as comma-separated lines, each on the line of its number. */
  csv(): Promise<Iterable<Buffer>>;
  /** Known once its rows have been read. */
  readonly warnings: readonly Warning[];
}

/** Unpacks a file of the workbook, if it has it. */
type Part = (name: string) => Promise<Bytes | undefined>;

interface Book {
  readonly strings: readonly string[];
  readonly styles: readonly (Shown | undefined)[];
  readonly daysAfter1900: number;
}

const [reference, type, style] = [attribute('r'), attribute('t'), attribute('s')];
const [relationId, formatId] = [attribute('id'), attribute('numFmtId')];

export async function sheetsOf(part: Part): Promise<Sheet[]> {
  // These parts are held in memory, unlike the sheets.
  const tagsOf = async (name: string): Promise<Iterable<Tag>> => {
    const xml = await part(name);
    if (xml && xml.size > LIMITS.workbookPartBytes) {
      throw new UnreadableFile(
        `Its ${name} is larger than ${inMib(LIMITS.workbookPartBytes)}. Save it as CSV.`,
      );
    }
    return xml ? tagsIn(xml) : [];
  };
  const targets = new Map<string | undefined, string>();
  for (const tag of await tagsOf('xl/_rels/workbook.xml.rels')) {
    targets.set(attribute('Id')(tag), posix.resolve('/xl', attribute('Target')(tag) ?? '').slice(1));
  }
  const listed: Tag[] = [];
  let daysAfter1900 = 0;
  for (const tag of await tagsOf('xl/workbook.xml')) {
    if (tag.name === 'sheet' && listed.length <= LIMITS.members) listed.push(tag);
    if (/^(1|true)$/.test(tag.attributes.date1904 ?? '')) daysAfter1900 = DAYS_TO_1904;
  }
  const strings = sharedStrings(await tagsOf('xl/sharedStrings.xml'));
  const book = { strings, styles: cellStyles(await tagsOf('xl/styles.xml')), daysAfter1900 };
  return listed.map((tag) => {
    const warnings: Warning[] = [];
    return {
      name: attribute('name')(tag) ?? '',
      warnings,
      async csv() {
        const xml = await part(targets.get(relationId(tag)) ?? '');
        if (!xml) throw new UnreadableFile('It is missing from the workbook. Save the workbook again.');
        return linesOf(tagsIn(xml), book, warnings);
      },
    };
  });
}

/** A phonetic run spells out the text before it, and is no part of it. */
function* withoutPhonetics(tags: Iterable<Tag>): Generator<Tag> {
  let isPhonetic = false;
  for (const tag of tags) {
    if (tag.name === 'rPh' || tag.name === '/rPh') isPhonetic = tag.name === 'rPh';
    else if (!isPhonetic) yield tag;
  }
}

function sharedStrings(tags: Iterable<Tag>): string[] {
  const strings: string[] = [];
  for (const { name, text } of withoutPhonetics(tags)) {
    if (name === 'si') strings.push('');
    else if (name === 't') strings.push((strings.pop() ?? '') + unescaped(text));
  }
  return strings;
}

function cellStyles(tags: Iterable<Tag>): (Shown | undefined)[] {
  const codes = new Map<number, string>();
  const styles: (Shown | undefined)[] = [];
  let isCellStyle = false;
  for (const tag of tags) {
    const id = Number(formatId(tag));
    const code = codes.get(id);
    if (tag.name === 'numFmt') codes.set(id, attribute('formatCode')(tag) ?? '');
    else if (tag.name.endsWith('cellXfs')) isCellStyle = tag.name === 'cellXfs';
    else if (tag.name === 'xf' && isCellStyle) styles.push(code ? customFormat(code) : builtInFormat(id));
  }
  return styles;
}

function* linesOf(tags: Iterable<Tag>, book: Book, warnings: Warning[]): Generator<Buffer> {
  const [merged, uncalculated]: [string[], string[]] = [[], []];
  const headings: string[] = [];
  let [csv, row, column, written] = ['', 1, -1, 0];
  let cell: Tag | undefined;
  // A heading may be missing at the end, so the first rows are made as wide as the widest.
  const firstRows: { end: number; last: number }[] = [];
  const chunk = (): Buffer => {
    const widest = headings.findLastIndex(Boolean);
    for (const { end, last } of firstRows.splice(0).reverse())
      csv = csv.slice(0, end) + ','.repeat(Math.max(0, widest - last)) + csv.slice(end);
    return Buffer.from(csv);
  };
  let [value, inline, formula] = ['', '', ''];
  for (const tag of withoutPhonetics(tags)) {
    if (tag.name === 'row') {
      if (column >= 0 && row <= HEADER_LINES) firstRows.push({ end: csv.length, last: written });
      const number = Math.min(Number(reference(tag)) || row + Number(cell !== undefined), MAX_ROWS);
      csv += '\n'.repeat(Math.max(number - row, cell ? 1 : 0));
      [row, column, written] = [Math.max(number, row), -1, 0];
    } else if (tag.name === 'c') {
      [cell, column, value, inline, formula] = [tag, Math.max(columnOf(tag), column + 1), '', '', ''];
    } else if (tag.name === 'v') {
      value = unescaped(tag.text);
    } else if (tag.name === 't') {
      inline += unescaped(tag.text);
    } else if (tag.name === 'f') {
      formula = `=${unescaped(tag.text)}`;
    } else if (tag.name === 'mergeCell') {
      const range = attribute('ref')(tag) ?? '';
      if (new Set(range.match(/\d+/g)).size > 1) merged.push(range);
    } else if (tag.name === '/c' && cell) {
      // A formula that was never calculated is shown, so that it is not taken for an empty cell.
      const stored = value === '' && type(cell) !== 'str' ? formula : cellText(cell, value, book);
      // Some programs write both an inline string and a value. The cell's type says which counts.
      const text = inline !== '' && (value === '' || type(cell) === 'inlineStr') ? inline : stored;
      csv += `${','.repeat(Math.max(0, column - written))}"${text.replaceAll('"', '""')}"`;
      written = column;
      headings[column] ||= text;
      if (formula && text === formula)
        uncalculated.push(`${reference(cell) ?? 'A cell'}, below "${headings[column]?.slice(0, 40)}",`);
    }
    if (csv.length < 2 ** 16) continue;
    yield chunk();
    csv = '';
  }
  yield chunk();
  const warn = (found: readonly string[], words: (first: string) => string): unknown =>
    found[0] &&
    warnings.push({
      check: 'doubtful',
      count: found.length,
      message: words(found[0] + andMore(found.length)),
    });
  warn(
    merged,
    (first) =>
      `In the merged cells ${first} only the first row has a value, and the others are NULL. Unmerge and fill them, or fill down in a model.`,
  );
  warn(
    uncalculated,
    (first) =>
      `${first} is a formula without a saved value, and was read as its own text. Open the workbook in a spreadsheet, and save it.`,
  );
}

/** From 0, or -1 if the cell does not say. */
function columnOf(cell: Tag): number {
  const name = reference(cell) ?? '';
  let number = 0;
  for (let at = 0; at < 3 && name.charAt(at) >= 'A' && name.charAt(at) <= 'Z'; at++)
    number = number * 26 + name.charCodeAt(at) - 64;
  return number - 1;
}

function cellText(cell: Tag, value: string, { strings, styles, daysAfter1900 }: Book): string {
  const kind = type(cell) ?? 'n';
  if (kind === 's') return strings[Number(value)] ?? '#REF!';
  if (kind === 'b') return /^(1|true)$/i.test(value.trim()) ? 'true' : 'false';
  if (kind !== 'n' || value === '' || Number.isNaN(Number(value))) return value;
  const shown = styles[Number(style(cell) ?? 0)];
  if (shown) return serialText(Number(value), shown, daysAfter1900);
  // Excel stores 89.123 as 89.123000000000005. No double has more than 17 digits, so a longer number is meant as written.
  return /^-?(\d+|(?=[1-9][\d.]{18})\d+\.\d+)$/.test(value) ? value : String(Number(value));
}
