import type { Dataset } from '../../define/dataset.ts';
import { topTokens } from './analyses/top-tokens.ts';
import { tokenCounts } from './gold/token-counts.ts';
import { panels } from './panels.ts';
import { sampleFiles } from './sample.ts';
import { countTokens, tokens } from './sources/tokens.ts';

export const text: Dataset = {
  name: 'text',
  description: 'Word and letter counts over any text files',
  sources: [tokens],
  ignored: [],
  unpack: countTokens,
  readsProse: true,
  intermediates: [],
  models: [tokenCounts],
  analyses: [topTokens],
  sinks: [{ type: 'file', table: tokenCounts.name, name: 'token_counts.tsv' }],
  panels,
  sample: sampleFiles,
};
