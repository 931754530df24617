export const LAYERS = ['bronze', 'silver', 'gold'] as const;

export type Layer = (typeof LAYERS)[number];

/** What lies here is needed for a few days at most, and then expires. */
export const SCRATCH_FOLDER = 'scratch';
export const QUERY_RESULTS_FOLDER = 'query-results';

export const REPORT_KEY = 'report/index.html';

/** A run's summary can be larger than a payload may be, so it travels through the lake. */
export const summariesFolder = (dataset: string): string => `${SCRATCH_FOLDER}/summaries/${dataset}`;

export const summaryKey = (dataset: string, execution: string): string =>
  `${summariesFolder(dataset)}/${execution}.json`;

const GOLD_FOLDERS = ['gold', 'lineage', 'sinks', 'report', QUERY_RESULTS_FOLDER];

/**
 * The bucket that holds a key, under the same key. Bronze has what people upload, gold what they
 * read, and silver the rest: its tables and the pipeline's own state.
 */
export function layerOf(key: string): Layer {
  const [folder = ''] = key.split('/');
  if (folder === 'bronze') return 'bronze';
  return GOLD_FOLDERS.includes(folder) ? 'gold' : 'silver';
}
