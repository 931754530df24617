import { DATASETS } from '../datasets/index.ts';

export const DATASET_HELP = `
Datasets:
${DATASETS.map(({ name, description }) => `  ${name.padEnd(7)}  ${description}`).join('\n')}`;
