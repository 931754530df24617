import { strToU8, zipSync } from 'fflate';

/** An object is a cell's own XML, or a number with these digits or with one of the formats below. */
export type Cell =
  | string
  | number
  | boolean
  | null
  | { digits: string }
  | { type: string; xml: string }
  | { days: number; format: keyof typeof STYLES };

const STYLES = { date: 1, dateTime: 2, clock: 3, stopwatch: 4 };
const STYLES_XML = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy\\ hh:mm"/></numFmts>
  <cellStyleXfs><xf numFmtId="0"/></cellStyleXfs>
  <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="21"/><xf numFmtId="47"/></cellXfs></styleSheet>`;

const escaped = (text: string) => text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);

/** An xlsx file laid out as Excel does it, with shared strings. */
export function workbook(sheets: Record<string, Cell[][]>, from1904 = false, merged = '') {
  const strings: string[] = [];
  const cell = (value: Cell, column: number, row: number) => {
    const place = `r="${column >= 26 ? 'A' : ''}${String.fromCharCode(65 + (column % 26))}${row + 1}"`;
    if (value === null) return '';
    if (typeof value === 'string') return `<c ${place} t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (typeof value === 'boolean') return `<c ${place} t="b"><v>${Number(value)}</v></c>`;
    if (typeof value === 'number')
      return `<c ${place}><v>${value % 1 ? value.toPrecision(17) : value}</v></c>`;
    if ('xml' in value) return `<c ${place} t="${value.type}">${value.xml}</c>`;
    if ('digits' in value) return `<c ${place}><v>${value.digits}</v></c>`;
    return `<c ${place} s="${STYLES[value.format]}"><v>${value.days}</v></c>`;
  };
  const sheet = (rows: Cell[][]) =>
    rows.map(
      (cells, row) =>
        `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join('')}</row>`,
    );
  const names = Object.keys(sheets);
  const parts = {
    ...Object.fromEntries(
      names.map((name, index) => [
        `xl/worksheets/${index}.xml`,
        `<worksheet><sheetData>${sheet(sheets[name]).join('')}</sheetData>${merged && `<mergeCells><mergeCell ref="${merged}"/></mergeCells>`}</worksheet>`,
      ]),
    ),
    'xl/workbook.xml': `<workbook><workbookPr date1904="${Number(from1904)}"/><sheets>${names.map((name, index) => `<sheet name="${name}" r:id="r${index}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, index) => `<Relationship Id="r${index}" Target="worksheets/${index}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml': STYLES_XML,
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
  };
  return zipped(parts);
}

export const zipped = (files: Record<string, string | Uint8Array>, level: 0 | 6 = 6) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, content]) => [
          name,
          typeof content === 'string' ? strToU8(content) : content,
        ]),
      ),
      { level, mtime: '2024-03-02' },
    ),
  );
