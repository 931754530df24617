import { type Inputs, lakeOf } from '../hand-worked.ts';

const inputs: Inputs = {};
const lake = lakeOf(inputs);

/** Adds a topic's files, in a folder of its own, to the one lake that all topics share. */
export function sharedLake(folder: string, files: Inputs) {
  for (const [path, content] of Object.entries(files)) inputs[`${folder}/${path}`] = content;
  return lake;
}
