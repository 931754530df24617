import type { Random } from './random.ts';
import type { Bronze, Definition, Run } from './story.ts';

const NAMES = [
  'ada',
  'Ada',
  'ADA',
  'bo',
  'Bo',
  'cy',
  'di',
  'Di',
  'eve',
  'Flo',
  'gus',
  'Hal',
  "O'Neil",
  'Zoë',
  'zoë',
];

const recased = (row: string) =>
  row.replace(/\p{L}{2,}/u, (word) =>
    word === word.toUpperCase() ? word.toLowerCase() : word.toUpperCase(),
  );

/** Draws a project's files: a first load, and then changes that each touch a few of its keys. */
export function arrivals(random: Random, sources: Definition['sources']) {
  const { int, pick, chance, weighted } = random;
  const ids = pick([4, 20, 40, 40, 90]);
  const shops = Math.ceil(ids / 4) + 1;
  const months = pick([2, 3, 3, 4]);
  // Some ways of updating a table are taken only while no row is at fault.
  const flaws = pick([0, 0, 0.03, 0.08]);
  const blanks = pick([0, 0.1, 0.1]);
  let [files, today, lastId] = [0, 3, ids];

  function line(name: string, id: number, isChange: boolean, flawed = flaws) {
    const { columns, key = [] } = sources[name];
    const moves = (often: number) => isChange && chance(often);
    const month = moves(0.3) ? int(1, months + 1) : 1 + (Math.floor(id / 3) % months);
    const cells = {
      id,
      shop: name === 'shops' ? id : moves(0.3) ? int(1, shops + 1) : 1 + (id % shops),
      month: columns.month === 'int' ? month : `2024-0${month}-01`,
      day: `2024-0${month}-1${id % 3}`,
      name: pick(NAMES),
      price: `${int(0, 20)}.${pick(['00', '25', '99'])}`,
      op: moves(0.3) ? 'D' : 'U',
      seq: isChange ? int(1, 9) : 2,
    };
    const cell = (column: string) => {
      if (!(column in cells)) return chance(flawed) ? -1 : int(0, 12);
      if (column === 'op' || column === 'seq') return cells[column];
      if (key.includes(column)) return chance(flawed / 2) ? '' : cells[column];
      // A change feed often gives only the key of a deleted row.
      if (columns.op && cells.op === 'D' && id % 2 === 0) return '';
      return chance(['month', 'day', 'id'].includes(column) ? flawed : blanks) ? '' : cells[column];
    };
    return Object.keys(columns).map(cell).join(',');
  }

  const sizeOf = (name: string) => (name === 'shops' ? shops : ids);
  const changedLine = (name: string) =>
    line(
      name,
      chance(0.7) ? int(1, sizeOf(name)) : name === 'shops' ? int(shops, shops + 2) : ++lastId,
      true,
      2 * flaws,
    );
  const newPath = (name: string, day: number) =>
    `2024-06-${String(day).padStart(2, '0')}/${name}-${String(++files).padStart(2, '0')}.csv`;
  const headerOf = (name: string) => Object.keys(sources[name].columns).join(',');

  /** A file with a row or two changed, dropped, doubled, added, or put in other letter case. */
  function amended(name: string, [header, ...rows]: readonly string[]) {
    for (let edits = int(1, 2); edits > 0; edits--) {
      const at = int(0, rows.length - 1);
      const row = rows[at];
      rows.splice(
        at,
        1,
        ...pick([
          [changedLine(name)],
          rows.length > 1 ? [] : [row],
          [row, row],
          [row, changedLine(name)],
          [recased(row)],
        ]),
      );
    }
    return [header, ...rows];
  }

  function change(name: string, bronze: Bronze): Run['files'] {
    const paths = Object.keys(bronze)
      .filter((path) => path.includes(`/${name}-`))
      .sort();
    const [path, { snapshot }] = [pick(paths), sources[name]];
    const small = () => [headerOf(name), ...Array.from({ length: int(1, 4) }, () => changedLine(name))];
    const kind = path
      ? weighted({ next: 9, late: 2, resent: 2, repeated: 1, replaced: 3, recased: 2, removed: 2 })
      : 'late';
    if (kind === 'late') return { [newPath(name, int(1, today))]: small() };
    if (kind === 'removed') return { [chance(0.6) ? paths.at(-1) : path]: null };
    if (kind === 'replaced') return { [path]: chance(0.8) ? amended(name, bronze[path]) : small() };
    if (kind === 'recased')
      return { [path]: bronze[path].map((row, at) => (at > 0 && chance(0.4) ? recased(row) : row)) };
    if (kind === 'repeated') return { [pick([path, newPath(name, int(1, today))])]: bronze[path] };
    if (snapshot) {
      const latest = paths.filter((each) => each.startsWith(paths.at(-1).slice(0, 10)));
      return {
        [newPath(name, ++today)]: amended(name, [
          headerOf(name),
          ...latest.flatMap((each) => bronze[each].slice(1)),
        ]),
      };
    }
    const resent = () => amended(name, [headerOf(name), ...random.some(bronze[path].slice(1), 1, 3)]);
    return { [newPath(name, ++today)]: kind === 'resent' ? resent() : small() };
  }

  return {
    first(): Bronze {
      const bronze: Bronze = {};
      for (const name of Object.keys(sources)) {
        const all = Array.from({ length: sizeOf(name) }, (_, index) => index + 1).filter(
          (id) => id === 1 || chance(0.85),
        );
        const rows = all.map((id) => line(name, id, false));
        if (chance(0.4)) rows.push(...random.some(rows, 1, 3), changedLine(name));
        // Files hold a month each, or any rows.
        const ordered = chance(0.5) ? rows.sort() : random.shuffled(rows);
        const size = Math.ceil(rows.length / pick([1, 1, 2, 3, 10]));
        for (let from = 0; from < rows.length; from += size)
          bronze[newPath(name, sources[name].snapshot ? 3 : int(2, 3))] = [
            headerOf(name),
            ...ordered.slice(from, from + size),
          ];
      }
      return bronze;
    },

    /** Every row of one month is taken out of the files that have it. */
    withoutMonth(bronze: Bronze): Run['files'] {
      const month = new RegExp(`^(2024-0)?${int(1, months)}[,-]`);
      const files = Object.entries(bronze).filter(
        ([path, lines]) => !path.includes('/shops') && lines.some((row) => month.test(row)),
      );
      const left = files.map(([path, lines]) => [path, lines.filter((row) => !month.test(row))]);
      return Object.fromEntries(left.map(([path, lines]) => [path, lines.length > 1 ? lines : null]));
    },

    next: (bronze: Bronze): Run['files'] =>
      Object.assign(
        {},
        ...Array.from({ length: pick([1, 1, 2, 3]) }, () =>
          change(pick(['orders', ...Object.keys(sources)]), bronze),
        ),
      ),
  };
}
