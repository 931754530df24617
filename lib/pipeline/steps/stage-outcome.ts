import type { Refusal } from '../../bronze/decode.ts';
import { UnreadableFile } from '../../bronze/unreadable.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { FileToStage } from './plan.ts';

const MAX_NAMED_MEMBERS = 5;

export interface Opened {
  readonly file: FileToStage;
  readonly hash: string;
  /** Absent if the file needed no parsing. */
  readonly outcome?: {
    readonly tables: readonly Pick<StagedRows, 'id' | 'member'>[];
    readonly refusals: readonly Refusal[];
  };
}

/** What typing made of each table, by its id. */
export type Results = Map<number, StagedRows | UnreadableFile>;

/** What the ledger will say of a file. */
export function entryFor({ file, hash, outcome }: Opened, results: Results): LedgerFile {
  const { path, version, previous } = file;
  const landedAt = previous?.hash === hash ? previous.landedAt : file.modifiedAt;
  const entry = { path, version, hash, landedAt, staged: [] };
  if (!outcome) return { ...entry, ...previous, version };

  const refusals = [...outcome.refusals];
  const staged: StagedRows[] = [];
  for (const { id, member } of outcome.tables) {
    const result = results.get(id);
    if (result instanceof UnreadableFile) refusals.push({ member, cause: result.message });
    else if (result) staged.push({ ...result, member });
  }
  if (refusals.length === 0) return { ...entry, staged };

  // The rows of an earlier, good content stay. If nothing new was read, so does their place among the files.
  const isRefused = ({ member }: StagedRows): boolean =>
    refusals.some((refusal) => refusal.member === undefined || `${member}/`.startsWith(`${refusal.member}/`));
  const [kept, fresh] = [previous?.staged.filter(isRefused) ?? [], staged.filter((rows) => !isRefused(rows))];
  return {
    ...entry,
    ...(previous && kept.length > 0 && fresh.length === 0 && { landedAt: previous.landedAt }),
    staged: [...kept, ...fresh],
    rejected: worded(refusals),
  };
}

function worded(refusals: readonly Refusal[]): string {
  const whole = refusals.find(({ member }) => member === undefined);
  if (whole) return whole.cause;
  const named = refusals.slice(0, MAX_NAMED_MEMBERS).map(({ member, cause }) => `${member}: ${cause}`);
  const more = refusals.length - named.length;
  return [...named, ...(more > 0 ? [`And ${more} more.`] : [])].join(' ');
}
