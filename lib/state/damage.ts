import { messageOf } from '../errors.ts';
import { writeDocument } from '../storage/documents.ts';
import { filesIn } from './file-list.ts';
import type { Head } from './head.ts';
import { publicationsOf } from './history.ts';
import { type Ledger, readLedger } from './ledger.ts';
import type { RunContext } from './run.ts';

// A file of the lake may be lost or cut short, by a power cut or by hand.

const DAMAGE =
  /is missing|is damaged|could be lost|as Iceberg's Avro|No files found|No magic bytes|too small to be a Parquet|key does not exist|ENOENT/;

const STATE = /state\/(\w+)\/(head|ledger|staged)\/[\w./-]+\.(json|parquet)/;
const TABLE = /(?:silver|gold)\/(\w+)\/(\w+)\/(?:data|metadata)\/[^\s"']+\.(?:parquet|avro)/;

/** A failure's message. If a file of the lake is at fault, that is named instead, with the way to mend it. */
export function withRemedy(message: string): string {
  if (!DAMAGE.test(message) || message.includes('`pitwall ')) return message;
  // In the name of a download, `!` stands for a slash.
  const keys = message.replaceAll('!', '/');
  const [state, dataset, kind] = STATE.exec(keys) ?? [];
  const [file = state, database, table] = state ? [] : (TABLE.exec(keys) ?? []);
  if (!file || database === 'pitwall_ops') return message;
  const fault = `${file} is ${/missing|No files found|not exist|ENOENT/.test(message) ? 'missing' : 'damaged'}.`;
  if (!state) return `${fault} \`pitwall run --rebuild ${database}.${table}\` computes the table anew.`;
  const refresh = `\`pitwall run ${dataset} --full-refresh\``;
  if (kind === 'head') return `${fault} Delete it, and run ${refresh}.`;
  return `${fault} ${refresh} makes it anew from bronze. If it held rows whose files have left bronze, restore it from a backup instead.`;
}

/**
 * Puts in the place of a damaged ledger the latest that can be read, which knows when the older files landed and has
 * the rows that were kept of them. It says nothing of the tables, so all are computed again.
 */
export async function mendLedger({ lake: { store }, dataset }: RunContext, head: Head): Promise<void> {
  async function soundOne(ledger: string | undefined): Promise<Ledger | undefined> {
    try {
      const found = await readLedger(store, { ledger });
      await filesIn(store, found.files);
      return found;
    } catch (error) {
      if (DAMAGE.test(messageOf(error))) return undefined;
      throw error;
    }
  }
  if (!head.ledger || (await soundOne(head.ledger))) return;
  for (const ledger of [
    ...(await publicationsOf(store, dataset.name, head)).map((each) => each.ledger),
    undefined,
  ]) {
    const earlier = await soundOne(ledger);
    if (earlier)
      return writeDocument(store, head.ledger, { ...earlier, modelVersion: '', versions: undefined });
  }
}
