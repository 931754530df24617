import { defineDataset } from '../../index.ts';
import { topTokens } from './analyses/top-tokens.ts';
import { tokenCounts } from './gold/token-counts.ts';
import { panels } from './panels.ts';
import { sampleFiles } from './sample.ts';
import { countTokens, tokens } from './sources/tokens.ts';

export default defineDataset({
  name: 'text',
  description: 'Word and letter counts over any text files',
  sources: { tokens },
  unpack: countTokens,
  readsProse: true,
  tables: { token_counts: tokenCounts },
  analyses: { 'top-tokens': topTokens },
  sinks: [{ type: 'file', table: 'token_counts', name: 'token_counts.tsv' }],
  panels,
  sample: sampleFiles,
});
