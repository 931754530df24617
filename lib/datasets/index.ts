import type { Dataset } from '../define/dataset.ts';
import { ergast } from './ergast/index.ts';
import { flights } from './flights/index.ts';
import { openf1 } from './openf1/index.ts';
import { pace } from './pace/index.ts';
import { text } from './text/index.ts';

/** The datasets that come with Pitwall. */
export const DATASETS: readonly Dataset[] = [openf1, ergast, flights, pace, text];
