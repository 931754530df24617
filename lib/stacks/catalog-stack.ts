import { CfnOutput, RemovalPolicy } from 'aws-cdk-lib';
import { CfnNamedQuery, CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import type { Construct } from 'constructs';
import { databasesOf, glueDatabases, OPS_DATABASE } from '../aws/databases.ts';
import { QUERY_RESULTS_FOLDER } from '../aws/layout.ts';
import { engineWorkGroupName, glueDatabase, workGroupName } from '../config/aws-names.ts';
import { type Analysis, bindParameters } from '../define/analysis.ts';
import type { Database } from '../define/model.ts';
import { STAGING_DATABASE } from '../engines/athena/service.ts';
import { forAthena } from '../engines/athena/sql.ts';
import { analysesOf } from '../observe/analyses.ts';
import { type PitwallProps, PitwallStack } from './pitwall-stack.ts';
import type { StorageStack } from './storage-stack.ts';

const MAX_DESCRIPTION_LENGTH = 1024;

export interface CatalogProps extends PitwallProps {
  readonly storage: StorageStack;
}

/** Glue's databases, and Athena's workgroup with the saved queries. The pipeline makes the tables. */
export class CatalogStack extends PitwallStack {
  readonly workGroup: CfnWorkGroup;

  constructor(scope: Construct, id: string, props: CatalogProps) {
    super(scope, id, 'Catalog', props);
    const { datasets } = this.project;
    const { scanLimitGb = 10 } = this.settings;
    for (const database of databasesOf(datasets)) this.addDatabase(database, props.storage);

    // It holds nothing between runs, so it goes with the stack.
    new CfnDatabase(this, 'StagingDatabase', {
      catalogId: this.account,
      databaseInput: {
        name: glueDatabase(this.stage, STAGING_DATABASE),
        description: `Unaudited tables of Pitwall's runs on Athena (${this.stage})`,
      },
    });

    this.workGroup = this.addWorkGroup('WorkGroup', workGroupName(this.stage), props.storage, scanLimitGb);
    this.addWorkGroup('EngineWorkGroup', engineWorkGroupName(this.stage), props.storage);
    for (const analysis of analysesOf(datasets)) this.save(analysis);

    new CfnOutput(this, 'Databases', { value: [...glueDatabases(this.stage, datasets).values()].join(', ') });
    new CfnOutput(this, 'QueryIn', {
      value: this.consoleUrl('athena', '/query-editor'),
      description: `Choose the workgroup ${workGroupName(this.stage)}, which has the saved queries`,
    });
  }

  private addDatabase({ name, layer }: Database, storage: StorageStack): void {
    const database = new CfnDatabase(this, `Database${name}`, {
      catalogId: this.account,
      databaseInput: {
        name: glueDatabase(this.stage, name),
        description: `Iceberg tables of Pitwall's ${layer} layer (${this.stage})`,
        locationUri: storage.urlOf(`${layer}/${name}`),
      },
    });
    // It holds the only pointer to each table's current metadata. Left by a failed first deploy, it would block the next.
    database.applyRemovalPolicy(
      this.settings.destroyData ? RemovalPolicy.DESTROY : RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    );
  }

  private addWorkGroup(id: string, name: string, storage: StorageStack, scanLimitGb?: number): CfnWorkGroup {
    return new CfnWorkGroup(this, id, {
      name,
      // Or its history of queries would keep it from being deleted.
      recursiveDeleteOption: true,
      workGroupConfiguration: {
        enforceWorkGroupConfiguration: true,
        engineVersion: { selectedEngineVersion: 'Athena engine version 3' },
        bytesScannedCutoffPerQuery: scanLimitGb && Math.round(scanLimitGb * 2 ** 30),
        resultConfiguration: {
          outputLocation: storage.urlOf(`${QUERY_RESULTS_FOLDER}/`),
          encryptionConfiguration: { encryptionOption: 'SSE_S3' },
        },
      },
    });
  }

  private save(analysis: Analysis): void {
    const databases = glueDatabases(this.stage, this.project.datasets);
    const parameters = Object.entries(analysis.parameters).map(
      ([name, { description }]) => `${name}: ${description}`,
    );
    new CfnNamedQuery(this, `Query-${analysis.name}`, {
      name: analysis.name,
      description: [analysis.description, ...parameters].join('. ').slice(0, MAX_DESCRIPTION_LENGTH),
      workGroup: this.workGroup.ref,
      // One is required, though an analysis names the database of each of its tables.
      database: glueDatabase(this.stage, OPS_DATABASE),
      queryString: forAthena(bindParameters(analysis, new Map()), databases),
    });
  }
}
