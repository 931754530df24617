import { lazily, pack, sum } from '../collections.ts';
import { inputName, type TableInput } from '../define/inputs.ts';
import { createDifference } from '../engines/duckdb/difference.ts';
import { FILE_KEY, selectOutside } from '../engines/duckdb/outside-reader.ts';
import { POSITION, selectAs } from '../engines/duckdb/table-reader.ts';
import type { Workspace } from '../engines/engine.ts';
import { PitwallError } from '../errors.ts';
import { typeText } from '../iceberg/column-type.ts';
import { hasRowsOf, type Snapshot } from '../iceberg/metadata.ts';
import type { OutsideTable } from '../iceberg/outside/address.ts';
import { heldType } from '../iceberg/outside/columns.ts';
import { blaming, type OpenTable, withOutside } from '../iceberg/outside/open.ts';
import { type OutsideScan, scanOutside } from '../iceberg/outside/scan.ts';
import { decimalOf, type Field } from '../iceberg/schema.ts';
import { type OutsidePin, parsePin } from '../state/pins.ts';
import type { RunContext } from '../state/run.ts';
import { followsRows } from '../state/thresholds.ts';
import { type Changes, changesOf, type Input, selectNoRows } from './input.ts';

/** Somebody else's table, as the run pinned it and as the last publication did. */
export function outsideInput(
  context: RunContext,
  { engine, session }: Workspace,
  input: TableInput & { readonly outside: OutsideTable },
  pins: readonly (string | undefined)[],
): Input {
  const [now, before] = pins.map(parsePin) as [OutsidePin, OutsidePin];
  const columns = Object.keys(input.columns);
  const opened = lazily(() =>
    withOutside(input.outside, session.scratchPath(), async (table) => {
      const snapshot = snapshotOf(table, now);
      if (now.snapshot && !snapshot)
        throw new PitwallError(`it lost its snapshot ${now.snapshot} during this run`);
      const fields = fieldsOf(table, now, input);
      const select = (scan: OutsideScan): Promise<string> =>
        blaming(input.outside, () => selectOutside(table, fields, scan));
      return { table, snapshot, select, scan: await scanOutside(table, snapshot) };
    }),
  );
  const typed = (select: string): string => selectAs(input.columns, select);

  async function load(): Promise<number> {
    const { scan, select } = await opened();
    const pieces = scan.data.length > 0 ? pack(scan.data, engine.rowsInPiece, ({ rows }) => rows) : [[]];
    await engine.load(
      inputName(input),
      pieces.map((data) => async () => typed(await select({ ...scan, data }))),
      true,
    );
    return rowsIn(scan.data);
  }

  async function changes(): Promise<Changes> {
    if (pins[0] === pins[1]) return { extent: 'none' };
    if (now.table !== before.table || now.schema !== before.schema) return { extent: 'many' };
    const { table, snapshot, scan, select } = await opened();
    if (snapshot?.summary && hasRowsOf(table.metadata, snapshot, before.snapshot)) return { extent: 'none' };
    const earlier = snapshotOf(table, before);
    if (!earlier) return { extent: 'many' };
    const then = await blaming(input.outside, () => scanOutside(table, earlier));
    const touched = rowsIn([...filesNotIn(scan, then), ...filesNotIn(then, scan)]);
    if (!followsRows(context.run, columns.length, touched, rowsIn(scan.data))) return { extent: 'many' };

    const [fresh, stale] = [await select(unlike(scan, then)), await select(unlike(then, scan))];
    const only = (some: string, others: string): string[] => [
      typed(`FROM (${some}) AS own ANTI JOIN (${others}) AS other USING (${FILE_KEY}, ${POSITION})`),
    ];
    const difference = await createDifference(session, `_difference_${inputName(input)}`, columns, {
      added: only(fresh, stale),
      removed: only(stale, fresh),
    });
    return changesOf(context.run, difference, rowsIn(scan.data), async () => typed(await select(then)));
  }

  return { load: lazily(load), changes: lazily(changes), empty: () => selectNoRows(context, input) };
}

const rowsIn = (files: readonly { readonly rows: number }[]): number => sum(files, ({ rows }) => rows);

const snapshotOf = ({ metadata }: OpenTable, { snapshot }: OutsidePin): Snapshot | undefined =>
  metadata.snapshots?.find((each) => String(each['snapshot-id']) === snapshot);

const filesOf = ({ data, equalityDeletes }: OutsideScan): Map<string, { rows: number }> =>
  new Map(
    [...data, ...data.flatMap(({ deletes }) => deletes), ...equalityDeletes].map((file) => [file.key, file]),
  );

function filesNotIn(scan: OutsideScan, other: OutsideScan): { rows: number }[] {
  const theirs = filesOf(other);
  return [...filesOf(scan)].flatMap(([key, file]) => (theirs.has(key) ? [] : file));
}

/** The part of a scan whose data files the other lacks, or has with other deletes. */
function unlike(scan: OutsideScan, other: OutsideScan): OutsideScan {
  const stateOf = (
    { equalityDeletes }: OutsideScan,
    { key, deletes, sequence, partition }: OutsideScan['data'][number],
  ): string => {
    const applying = equalityDeletes.filter(
      (each) => each.sequence > sequence && (each.partition ?? partition) === partition,
    );
    return [key, ...[...deletes, ...applying].map((each) => each.key).sort()].join('\n');
  };
  const theirs = new Set(other.data.map((file) => stateOf(other, file)));
  return { ...scan, data: scan.data.filter((file) => !theirs.has(stateOf(scan, file))) };
}

/** The definition was loaded earlier, on AWS when it was deployed, and the table may have changed since. */
function fieldsOf({ metadata }: OpenTable, pin: OutsidePin, { columns }: TableInput): Field[] {
  const { fields = [] } = metadata.schemas.find((each) => String(each['schema-id']) === pin.schema) ?? {};
  return Object.entries(columns).map(([name, { type }]) => {
    const field = fields.find((each) => each.name.toLowerCase() === name);
    if (!field) throw new PitwallError(`it has no column ${name}, which the definition was loaded with`);
    if (holds(type, heldType(field.type))) return { ...field, name };
    throw new PitwallError(
      `its column ${name} is a ${typeText(field.type)}, and the definition was loaded with ${type}`,
    );
  });
}

/** Whether a cast keeps every value. One that is too large for it fails the run. */
const holds = (declared: string, actual: string): boolean =>
  declared.replaceAll(' ', '') === actual.replaceAll(' ', '') ||
  [declared, actual].every((type) => type === 'int' || type === 'long') ||
  Number(decimalOf(declared)?.scale) >= Number(decimalOf(actual)?.scale);
