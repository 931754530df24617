import { messageOf, PitwallError } from '../errors.ts';

/** A bronze file that cannot be read. It is rejected by name, and the run goes on without it. */
export class UnreadableFile extends PitwallError {}

/** A file that is in an archive. The rows that were read from it stand. */
export class ArchivedFile extends UnreadableFile {}

/** A table that is sound, but not one of the source that it was offered to. */
export class NotOfSource extends UnreadableFile {}

/** A table of a layout that the dataset knows and does not use. It is passed over. */
export class OtherLayout extends UnreadableFile {}

const MACHINE_FAULT = /^Out of Memory|No space left|^The disk is full|Too many open files|^INTERRUPT|^FATAL/i;

/** Words DuckDB's failure to read a file for the user. A fault of the machine is not the file's, and is thrown. */
export function blameFile(error: unknown): UnreadableFile {
  const message = messageOf(error);
  if (MACHINE_FAULT.test(message)) throw error;
  if (/Invalid string encoding|Failure in decode/i.test(message)) {
    return new UnreadableFile(
      'A declared column holds binary data that is not UTF-8 text. Give that column the type binary.',
    );
  }
  const cause = message.split('\n', 1)[0]?.replace(/ ?(['"])\/.*\1/, '');
  if (/only supported|unsupported|not supported|not implemented/i.test(cause ?? '')) {
    return new UnreadableFile(
      `It uses a part of Parquet that is not read (${cause}). Export it with the usual encodings, and with Snappy, gzip or Zstandard.`,
    );
  }
  return new UnreadableFile(`It is damaged (${cause}). Export it again.`);
}

/** The result of some reading, or the reason why the file is refused. Other errors are thrown. */
export async function orRefusal<T>(read: () => T | Promise<T>): Promise<T | UnreadableFile> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof UnreadableFile) return error;
    throw error;
  }
}
