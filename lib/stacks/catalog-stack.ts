import { CfnOutput, RemovalPolicy } from 'aws-cdk-lib';
import { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import type { Construct } from 'constructs';
import { databasesOf, glueDatabases } from '../aws/databases.ts';
import { QUERY_RESULTS_FOLDER } from '../aws/layout.ts';
import { engineWorkGroupName, glueDatabase, workGroupName } from '../config/aws-names.ts';
import type { Database } from '../define/model.ts';
import { STAGING_DATABASE } from '../engines/athena/service.ts';
import { type PitwallProps, PitwallStack } from './pitwall-stack.ts';
import { saveQueries } from './saved-queries.ts';
import type { StorageStack } from './storage-stack.ts';

export interface CatalogProps extends PitwallProps {
  readonly storage: StorageStack;
}

/** Glue's databases, and Athena's workgroup with the saved queries. The pipeline makes the tables. */
export class CatalogStack extends PitwallStack {
  readonly workGroup: CfnWorkGroup;

  constructor(scope: Construct, id: string, props: CatalogProps) {
    super(scope, id, 'Catalog', props);
    const { datasets } = this.project;
    const { scanLimitGb = 10, existingDatabases = [] } = this.settings;
    for (const database of databasesOf(datasets)) {
      if (!existingDatabases.includes(glueDatabase(this.stage, database.name)))
        this.addDatabase(database, props.storage);
    }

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
    saveQueries(this, this.workGroup);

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
    const kmsKey = storage.encryptionKey?.keyArn;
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
          encryptionConfiguration: kmsKey
            ? { encryptionOption: 'SSE_KMS', kmsKey }
            : { encryptionOption: 'SSE_S3' },
        },
      },
    });
  }
}
