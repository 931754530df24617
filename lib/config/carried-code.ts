import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import type { Unpack } from '../bronze/file-kind.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import type { Dataset } from '../define/dataset.ts';
import { digest } from '../digest.ts';
import { messageOf, PitwallError } from '../errors.ts';

/**
 * The dataset with the `unpack` of its module, whose code the config carries as CommonJS. It is run
 * from that text everywhere, so that what works on a laptop works in a Lambda.
 */
export function withUnpack(dataset: Dataset, code: string | undefined): Dataset {
  if (code === undefined) return dataset;
  const sources = dataset.sources.map(({ name }) => name);
  let own: Unpack | undefined;

  const unpack: Unpack = (text) => {
    own ??= evaluate(dataset, code);
    const rows = blamingTheFile(own, text);
    for (const [source, list] of Object.entries(rows ?? {})) {
      if (sources.includes(source) && Array.isArray(list)) continue;
      throw new PitwallError(
        `The unpack of ${dataset.name} gave "${source}". It must give lists of rows by source: ${sources.join(', ')}.`,
      );
    }
    if (!(rows instanceof Promise)) return rows;
    throw new PitwallError(`The unpack of ${dataset.name} is async. It must return its rows at once.`);
  };
  return { ...dataset, unpack, unpackVersion: digest(code) };
}

function evaluate({ name }: Dataset, code: string): Unpack {
  const module = { exports: {} as { default?: { unpack: Unpack }; unpack: Unpack } };
  try {
    compileFunction(code, ['module', 'exports', 'require'])(
      module,
      module.exports,
      createRequire(import.meta.url),
    );
  } catch (error) {
    throw new PitwallError(
      `The module of ${name} could not be loaded for its unpack: ${messageOf(error)}\nIt runs wherever files are read, so it must need no file of its own.`,
    );
  }
  return (module.exports.default ?? module.exports).unpack;
}

function blamingTheFile(unpack: Unpack, text: Buffer): ReturnType<Unpack> {
  try {
    return unpack(text);
  } catch (error) {
    throw new UnreadableFile(
      `The dataset's unpack failed on it (${messageOf(error)}). Mend the file, or the function.`,
    );
  }
}
