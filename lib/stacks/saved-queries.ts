import { NestedStack } from 'aws-cdk-lib';
import { CfnNamedQuery, type CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { glueDatabases, OPS_DATABASE } from '../aws/databases.ts';
import { pack } from '../collections.ts';
import { glueDatabase } from '../config/aws-names.ts';
import { bindParameters } from '../define/analysis.ts';
import { digest } from '../digest.ts';
import { forAthena } from '../engines/athena/sql.ts';
import { translated } from '../engines/athena/translate.ts';
import { analysesOf } from '../observe/analyses.ts';
import { logicalIdOf } from './deployable.ts';
import type { PitwallStack } from './pitwall-stack.ts';

const MAX_NAME_LENGTH = 128;
const MAX_DESCRIPTION_LENGTH = 1024;
/** A stack holds 500 resources and 1 MB. The queries take up to 150 and 450 KB, and the databases the rest. */
const A_STACK = { bytes: 450_000, leastBytesEach: 3000 };

/** Saves each analysis in the workgroup. Those that the stack has no room for go in nested stacks. */
export function saveQueries(stack: PitwallStack, workGroup: CfnWorkGroup): void {
  const { datasets } = stack.project;
  const databases = glueDatabases(stack.stage, datasets);
  const queries = analysesOf(datasets).map((analysis) => {
    const parameters = Object.entries(analysis.parameters).map(([name, { description }]) =>
      description ? `${name}: ${description}` : name,
    );
    const description = [analysis.description, ...parameters].filter(Boolean).join('. ');
    return {
      name: analysis.name.slice(0, MAX_NAME_LENGTH),
      // It may be absent, but not empty.
      description: description.slice(0, MAX_DESCRIPTION_LENGTH) || undefined,
      workGroup: workGroup.ref,
      // One is required, though an analysis names the database of each of its tables.
      database: glueDatabase(stack.stage, OPS_DATABASE),
      queryString: translated(forAthena(bindParameters(analysis, new Map()), databases)),
    };
  });

  const taken = new Set<string>();
  const groups = pack(queries, A_STACK.bytes, (query) =>
    Math.max(Buffer.byteLength(JSON.stringify(query)), A_STACK.leastBytesEach),
  );
  for (const [index, group] of groups.entries()) {
    const scope = index === 0 ? stack : new NestedStack(stack, `Queries${index + 1}`);
    for (const query of group) {
      const plain = `Query-${query.name}`;
      const id = taken.has(logicalIdOf(plain)) ? `${plain}-${digest(query.name).slice(0, 8)}` : plain;
      taken.add(logicalIdOf(id));
      new CfnNamedQuery(scope, id, query);
    }
  }
}
