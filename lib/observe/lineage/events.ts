import type { Graph } from '../../define/graph.ts';
import { type Model, qualifiedName, type TableDeclaration, tableDefinition } from '../../define/model.ts';
import { digest } from '../../digest.ts';
import type { Snapshot } from '../../iceberg/metadata.ts';
import { outsideName } from '../../iceberg/outside/address.ts';
import type { Lake } from '../../iceberg/table.ts';
import type { CheckResult } from '../../state/check-result.ts';
import { RUN_ID } from '../../state/ops-tables.ts';
import type { RunSummary } from '../run-summary.ts';
import { EVENT_SCHEMA, facets, PRODUCER } from './facets.ts';
import { inputsOf, isSource, type LineageNode } from './graph.ts';
import type { Origin } from './origins.ts';

/** What is known of a run once it is over. */
export interface Outcome {
  readonly summary: RunSummary;
  readonly checks: readonly CheckResult[];
  readonly published: readonly { readonly declaration: TableDeclaration; readonly snapshot: Snapshot }[];
  /** Whether it got as far as its models. */
  readonly wasRouted: boolean;
}

export interface RunEvent {
  readonly eventType: 'START' | 'COMPLETE' | 'FAIL';
  readonly eventTime: string;
  readonly producer: string;
  readonly schemaURL: string;
  readonly run: { readonly runId: string; readonly facets: object };
  readonly job: Name & { readonly facets: object };
  readonly inputs: readonly object[];
  readonly outputs: readonly object[];
}

interface Name {
  readonly namespace: string;
  readonly name: string;
}

interface Subject extends Outcome {
  readonly lake: Lake;
  readonly dataset: Graph;
}

/** The run's START, a START and an end for each model that it worked on, then the run's end. */
export function eventsOf(
  subject: Subject,
  lineage: ReadonlyMap<Model, ReadonlyMap<string, readonly Origin[]>>,
): { event: RunEvent; model?: Model }[] {
  const { dataset, summary } = subject;
  const job = { namespace: process.env.OPENLINEAGE_NAMESPACE || 'pitwall', name: dataset.name };
  const parent = { run: { runId: summary.runId }, job };
  const errorMessage = summary.error
    ? { message: summary.error, programmingLanguage: 'TypeScript' }
    : undefined;
  const start = {
    eventType: 'START',
    eventTime: summary.startedAt,
    producer: PRODUCER,
    schemaURL: EVENT_SCHEMA,
  } as const;
  const end = {
    ...start,
    eventType: errorMessage ? 'FAIL' : 'COMPLETE',
    eventTime: new Date(Date.parse(summary.startedAt) + summary.durationMillis).toISOString(),
  } as const;

  const whole = { job: { ...job, facets: {} }, inputs: [], outputs: [] };
  const ofModels = modelsWorkedOn(subject).flatMap((model) => {
    const runId = childRunId(summary.runId, model);
    const own = {
      ...job,
      name: `${dataset.name}.${model.name}`,
      facets: facets({ sql: { query: model.sql.trim() } }),
    };
    const inputs = inputsOf(dataset, model).map((node) => nameOf(subject, node));
    const started = {
      ...start,
      run: { runId, facets: facets({ parent }) },
      job: own,
      inputs,
      outputs: [nameOf(subject, model)],
    };
    const ended = {
      ...end,
      run: { runId, facets: facets({ parent, errorMessage }) },
      job: own,
      inputs: [...inputs, ...audited(subject, model)],
      outputs: [output(subject, model, lineage.get(model) ?? new Map())],
    };
    return [started, ended].map((event) => ({ event, model }));
  });
  return [
    { event: { ...start, run: { runId: summary.runId, facets: {} }, ...whole } },
    ...ofModels,
    { event: { ...end, run: { runId: summary.runId, facets: facets({ errorMessage }) }, ...whole } },
  ];
}

/** A run publishes all of its models or none, so they fail together. */
function modelsWorkedOn({ dataset, summary, wasRouted }: Subject): readonly Model[] {
  if (summary.status === 'failed') return wasRouted ? dataset.models : [];
  const touched = summary.tables.filter((table) => table.changed || table.qualityScore !== undefined);
  return dataset.models.filter((model) => touched.some(({ name }) => name === qualifiedName(model)));
}

/** A UUID of version 8, which is the same when the step is tried again. */
function childRunId(runId: string, model: Model): string {
  return digest(`${runId}/${qualifiedName(model)}`).replace(
    /(.{8})(.{4}).(.{3}).(.{3})(.{12})/,
    '$1-$2-8$3-8$4-$5',
  );
}

/** OpenLineage names a dataset by where it is stored. */
function nameOf({ lake, dataset }: Subject, node: LineageNode): Name {
  const outside = 'outside' in node ? node.outside : undefined;
  const uri = outside
    ? (outside.locations?.[0] ?? outsideName(outside)).replace(/^file:\/+/, '/')
    : lake.store.uri(isSource(node) ? `bronze/${dataset.name}/${node.name}` : tableDefinition(node).folder);
  const [, namespace = 'file', name = uri] = /^(s3:\/\/[^/]+)\/(.*)$/.exec(uri) ?? [];
  return { namespace, name };
}

/** Assertions are an input facet, so the table is also an input: that of its own audit. */
function audited(subject: Subject, model: Model): object[] {
  const assertions = subject.checks
    .filter((check) => check.table === qualifiedName(model))
    .map(({ name, level, failedRows }) => ({
      assertion: name,
      success: failedRows === 0,
      severity: level === 'critical' ? 'error' : 'warn',
      actual: `${failedRows} rows failed`,
    }));
  if (assertions.length === 0) return [];
  return [{ ...nameOf(subject, model), inputFacets: facets({ dataQualityAssertions: { assertions } }) }];
}

function output(subject: Subject, model: Model, lineage: ReadonlyMap<string, readonly Origin[]>): object {
  const { lake, summary, published } = subject;
  const snapshot = published.find(({ declaration }) => declaration === model)?.snapshot;
  const written = (total: string): number =>
    snapshot?.summary[RUN_ID] === summary.runId ? Number(snapshot.summary[`added-${total}`] ?? 0) : 0;
  const definition = tableDefinition(model);
  const columns = Object.entries(definition.columns);
  const fields = [...lineage].map(([name, origins]) => [
    name,
    { inputFields: origins.map(({ node, column }) => ({ ...nameOf(subject, node), field: column })) },
  ]);
  const inCatalog = lake.catalog.lineageName?.(definition);
  return {
    ...nameOf(subject, model),
    facets: facets({
      schema: { fields: columns.map(([name, { type, doc }]) => ({ name, type, description: doc })) },
      symlinks: inCatalog && { identifiers: [{ ...inCatalog, type: 'TABLE' }] },
      version: snapshot && { datasetVersion: String(snapshot['snapshot-id']) },
      columnLineage: { fields: Object.fromEntries(fields) },
    }),
    outputFacets: facets({
      outputStatistics: {
        rowCount: written('records'),
        size: written('files-size'),
        fileCount: written('data-files') + written('delete-files'),
      },
    }),
  };
}
