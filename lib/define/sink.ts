import type { Secret } from '../storage/secrets.ts';

export type { Secret };

/** A copy of a gold table in one file, at `sinks/<dataset>/<name>` in the lake. */
export interface FileSink {
  readonly type: 'file';
  /** The gold model's name. */
  readonly table: string;
  /** Its extension gives the format. */
  readonly name: string;
}

/** A topic that gets a message for each row of a gold table that changed. */
export interface KafkaSink {
  readonly type: 'kafka';
  readonly table: string;
  readonly topic: string;
  /** Each as `host:port`. */
  readonly brokers: readonly string[];
  /**
   * `true` trusts the public authorities. The secrets hold PEM text.
   * @default false
   */
  readonly tls?: boolean | { readonly ca?: Secret; readonly cert?: Secret; readonly key?: Secret };
  readonly sasl?: {
    readonly mechanism: 'PLAIN' | 'SCRAM-SHA-256' | 'SCRAM-SHA-512';
    readonly username: string | Secret;
    readonly password: Secret;
  };
}

export type Sink = FileSink | KafkaSink;

/** Equal for two of a dataset's sinks exactly when they write to the same place. */
export const addressOf = (sink: Sink): string =>
  sink.type === 'file' ? sink.name : `${sink.topic} at ${sink.brokers.toSorted().join()}`;

export function secretsOf(sink: Sink): Secret[] {
  if (sink.type === 'file') return [];
  const { tls, sasl } = sink;
  const values = [...(typeof tls === 'object' ? Object.values(tls) : []), sasl?.username, sasl?.password];
  return values.filter((value) => typeof value === 'object');
}
