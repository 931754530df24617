import type { Dataset } from '../../lib/define/dataset.ts';
import { type Model, qualifiedName, type TableDeclaration, tableDefinition } from '../../lib/define/model.ts';
import { OPS_ANALYSES } from '../../lib/observe/analyses.ts';
import { OPS_TABLES } from '../../lib/state/ops-tables.ts';

const code = (names: readonly string[]) => names.map((name) => `\`${name}\``).join(', ');

function table(header: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n');
}

function describeTable(declared: TableDeclaration & Pick<Model, 'checks'>) {
  const partitions = declared.partitionBy.length > 0 ? ` Partitioned by ${code(declared.partitionBy)}.` : '';
  const columns = Object.entries(tableDefinition(declared).columns);
  const checks = (level: string, title: string) => {
    const names = (declared.checks ?? []).filter((check) => check.level === level).map((check) => check.name);
    return names.length > 0 ? [`${title}: ${names.join('; ')}.`] : [];
  };
  return [
    `### ${qualifiedName(declared)}`,
    `${declared.grain} Key: ${code(declared.key)}.${partitions}`,
    table(
      ['Column', 'Type', 'Meaning'],
      columns.map(([name, { type, doc }]) => [code([name]), type, doc]),
    ),
    ...checks('critical', 'Critical checks'),
    ...checks('warning', 'Warnings'),
  ];
}

function describeAnalyses(analyses: Dataset['analyses']) {
  const rows = analyses.map(({ name, description, parameters }) => [
    code([name]),
    description,
    code(Object.keys(parameters)),
  ]);
  return table(['Analysis', 'Gives', 'Parameters'], rows);
}

/** The text of docs/tables.md. */
export function tableReference(datasets: readonly Dataset[]) {
  const blocks = [
    '# Tables',
    'Generated from the models by `npm run docs`. Timestamps are UTC, to the millisecond. Unknown is NULL.\n' +
      'Every silver and gold table also has the [checks that all share](quality.md#checks).',
    [...datasets.map(({ name }) => name), 'operations'].map((name) => `[${name}](#${name})`).join(' · '),
    ...datasets.flatMap((dataset) => [
      `## ${dataset.name}`,
      `${dataset.description}.`,
      describeAnalyses(dataset.analyses),
      ...dataset.models.flatMap(describeTable),
    ]),
    '## operations',
    describeAnalyses(OPS_ANALYSES),
    ...OPS_TABLES.flatMap(describeTable),
  ];
  return `${blocks.join('\n\n')}\n`;
}
