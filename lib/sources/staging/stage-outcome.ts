import type { Decoded } from '../../bronze/decode.ts';
import type { Refusal } from '../../bronze/open.ts';
import { UnreadableFile } from '../../bronze/unreadable.ts';
import type { Warning } from '../../bronze/warnings.ts';
import { groupBy, sum } from '../../collections.ts';
import type { Source } from '../../define/source.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import { withoutQuotes } from './erased-rows.ts';
import type { FileToStage } from './file-to-stage.ts';
import type { StoredRows } from './staged-part.ts';
import { type Unparsed, unparsedWarnings } from './unparsed.ts';

const MAX_NAMED_MEMBERS = 5;
const MAX_WARNINGS_OF_A_KIND = 20;

export interface Opened {
  readonly file: FileToStage;
  readonly hash: string;
  /** Absent if the file needed no parsing. */
  readonly outcome?: Decoded &
    Pick<LedgerFile, 'lists'> & { readonly tables: readonly Pick<StagedRows, 'id' | 'member'>[] };
}

/** What typing made of each table, by its id. */
export type Results = Map<
  number,
  { readonly rows: StoredRows; readonly warnings: readonly Warning[] } | UnreadableFile
>;

/** What became of some files. */
export interface StagedFiles {
  readonly opened: readonly Opened[];
  readonly results: Results;
  /** The columns that each source's files have. */
  readonly seen: readonly (readonly [Source, Iterable<string>])[];
}

/** What the ledger will say of a file. */
export function entryFor({ file, hash, outcome }: Opened, results: Results): LedgerFile {
  const { path, version, previous } = file;
  const landedAt = previous?.hash === hash ? previous.landedAt : file.modifiedAt;
  const entry = { path, version, hash, landedAt, staged: [] };
  if (!outcome) return { ...entry, ...previous, version, ...(previous?.expired && { expired: undefined }) };

  const refusals = [...outcome.refusals];
  const staged: StagedRows[] = [];
  const warnings = [...(outcome.warnings ?? [])];
  let isSifted = false;
  // The pieces of a large file are one table.
  const faults: { member?: string; source: string; unparsed: readonly Unparsed[] }[] = [];
  for (const { id, member } of outcome.tables) {
    const result = results.get(id);
    if (result instanceof UnreadableFile) refusals.push({ member, cause: result.message });
    else if (result) {
      const { unparsed, hadErased, ...rows } = result.rows;
      isSifted ||= hadErased === true;
      staged.push(member === undefined ? rows : { ...rows, member });
      warnings.push(...ofMember(member, result.warnings));
      if (unparsed) faults.push({ member, source: rows.source, unparsed });
    }
  }
  if (isSifted)
    warnings.splice(
      0,
      warnings.length,
      ...warnings.map((each) => ({ ...each, message: withoutQuotes(each.message) })),
    );
  for (const pieces of groupBy(faults, ({ source, member }) => `${source} ${member}`).values())
    warnings.push(
      ...ofMember(pieces[0]?.member, unparsedWarnings(pieces.flatMap(({ unparsed }) => unparsed))),
    );
  if (refusals.length === 0) {
    // Nearly every file ends here, and Node 20 is slow to add fields to a spread `entry`.
    return {
      path,
      version,
      hash,
      landedAt,
      staged,
      ...noted(warnings),
      ...(outcome.passedOver && { passedOver: true }),
      ...(outcome.lists && { lists: outcome.lists }),
    };
  }

  // The rows of an earlier, good content stay. If nothing new was read, so does their place among the files.
  const isRefused = ({ member }: StagedRows): boolean =>
    refusals.some((refusal) => refusal.member === undefined || `${member}/`.startsWith(`${refusal.member}/`));
  const [kept, fresh] = [previous?.staged.filter(isRefused) ?? [], staged.filter((rows) => !isRefused(rows))];
  return {
    ...entry,
    ...(previous && kept.length > 0 && fresh.length === 0 && { landedAt: previous.landedAt }),
    staged: [...kept, ...fresh],
    ...noted([...(fresh.length > 0 ? warnings : []), ...((kept.length > 0 && previous?.warnings) || [])]),
    rejected: worded(refusals),
  };
}

const ofMember = (member: string | undefined, warnings: readonly Warning[]): readonly Warning[] =>
  member === undefined
    ? warnings
    : warnings.map((each) => ({ ...each, message: `${member}: ${each.message}` }));

/** The ledger holds them, so beyond a few only their counts are kept. */
function noted(warnings: readonly Warning[]): Pick<LedgerFile, 'warnings'> {
  if (warnings.length === 0) return {};
  const distinct = [...new Map(warnings.map((each) => [each.message, each])).values()];
  const kept = [...groupBy(distinct, ({ check }) => check).values()].flatMap((alike) =>
    alike.slice(0, MAX_WARNINGS_OF_A_KIND).map((each, at) =>
      at === MAX_WARNINGS_OF_A_KIND - 1 && alike.length > MAX_WARNINGS_OF_A_KIND
        ? {
            ...each,
            count: sum(alike.slice(at), ({ count }) => count),
            message: `${each.message} The file has ${alike.length - at - 1} more of this kind.`,
          }
        : each,
    ),
  );
  return { warnings: kept };
}

function worded(refusals: readonly Refusal[]): string {
  const whole = refusals.find(({ member }) => member === undefined);
  if (whole) return whole.cause;
  const named = refusals.slice(0, MAX_NAMED_MEMBERS).map(({ member, cause }) => `${member}: ${cause}`);
  const more = refusals.length - named.length;
  return [...named, ...(more > 0 ? [`And ${more} more.`] : [])].join(' ');
}
