#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { main } from '../lib/cli/program.ts';
import { hasCode } from '../lib/errors.ts';

// Node 20 optimises code that has barely warmed up, which takes a fifth of a short run's CPU. Later ones have no such flag.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');

// `pitwall query ... | head` closes the pipe early, which is no error.
process.stdout.on('error', (error) => {
  if (!hasCode(error, 'EPIPE')) throw error;
});

await main(process.argv.slice(2));
