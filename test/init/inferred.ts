import { inferDataset } from '../../lib/init/infer-dataset.ts';
import { localFiles } from '../../lib/init/inputs.ts';
import { type Files, scratchFolder } from '../support/files.ts';

export async function inferred(files: Files) {
  const { sources } = await inferDataset('mine', localFiles(`${scratchFolder(files)}/.`, []));
  return Object.fromEntries(sources.map((source) => [source.name, source]));
}

export const only = async (files: Files) => Object.values(await inferred(files))[0];
export const typesOf = ({ definition }) =>
  Object.fromEntries(
    Object.entries(definition.columns).map(([name, { type, format }]) => [
      name,
      [type, format].filter(Boolean).join(' '),
    ]),
  );
export const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
