import { hash } from 'node:crypto';

/** 128 bits of SHA-256: enough to tell contents apart, and half the size in a ledger. */
export function digest(content: string | Buffer): string {
  return hash('sha256', content).slice(0, 32);
}
