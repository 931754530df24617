export { THRESHOLDS, type Thresholds } from '../state/thresholds.ts';
