import { hash, subtle } from 'node:crypto';

/** 128 bits of SHA-256: enough to tell contents apart, and half the size in a ledger. */
export function digest(content: string | Buffer): string {
  return hash('sha256', content).slice(0, 32);
}

/** The same, on one of Node's other threads. */
export async function digestInBackground(content: Buffer): Promise<string> {
  return Buffer.from(await subtle.digest('SHA-256', content), 0, 16).toString('hex');
}
