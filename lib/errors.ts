/** A failure that the user can act on. Its message gives the cause and the remedy. */
export class PitwallError extends Error {}

/** The command was asked for in a way that cannot work. */
export class UsageError extends PitwallError {}

export function messageOf(error: unknown): string {
  if (hasCode(error, 'ENOSPC')) return 'The disk is full. Free some space, and run again.';
  const message = error instanceof Error ? error.message : String(error);
  // DuckDB goes on to advise settings that a user cannot reach.
  return message.replace(
    /(Out of Memory Error[^\n]*)[\s\S]*/,
    (_, cause: string) =>
      `${cause.replace(/\.?( Set PITWALL.*)?$/, '')}. Set PITWALL_MEMORY_MB to more megabytes, and run again.`,
  );
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}
