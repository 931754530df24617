import { AthenaClient } from '@aws-sdk/client-athena';
import { GlueClient } from '@aws-sdk/client-glue';
import { S3Client } from '@aws-sdk/client-s3';
import { engineWorkGroupName, glueDatabase } from '../config/aws-names.ts';
import { athenaService } from '../engines/athena/client.ts';
import type { AthenaLake } from '../engines/athena/service.ts';
import { glueCatalog } from '../iceberg/glue-catalog.ts';
import { CLIENT_OPTIONS } from '../storage/aws-requests.ts';
import { foldersIn, s3Store } from '../storage/s3-store.ts';
import { type ExistingBronze, withExistingBronze } from './existing-bronze.ts';
import { type Layer, layerOf } from './layout.ts';

/** Where a deployed lake is. The Lambdas get it from their environment, the command line from a stack's outputs. */
export interface LakeAddress {
  readonly stage: string;
  readonly buckets: Readonly<Record<Layer, string>>;
  /** `arn:aws:glue:region:account` */
  readonly catalogArn: string;
  /** From the config, because a Lambda's environment has no room for a list. @default none */
  readonly existingBronze?: readonly ExistingBronze[];
}

export interface LakeClients {
  readonly s3: S3Client;
  readonly glue: GlueClient;
  readonly athena: AthenaClient;
}

export const lakeClients = (): LakeClients => ({
  s3: new S3Client(CLIENT_OPTIONS),
  glue: new GlueClient(CLIENT_OPTIONS),
  athena: new AthenaClient(CLIENT_OPTIONS),
});

/** A lake on S3 and Glue. `downloads` is a local folder, which the caller removes afterwards. */
export function awsLake(
  { stage, buckets, catalogArn, existingBronze = [] }: LakeAddress,
  downloads: string,
  { s3, glue, athena }: LakeClients = lakeClients(),
): AthenaLake {
  const bucketOf = (key: string): string => buckets[layerOf(key)];
  const own = s3Store({ s3, downloads, bucketOf });
  const store = withExistingBronze(own, existingBronze, s3, downloads);
  const databaseOf = (database: string): string => glueDatabase(stage, database);
  return {
    store,
    catalog: glueCatalog({
      glue,
      store,
      foldersIn: (folder) => foldersIn(s3, bucketOf(folder), folder),
      databaseOf,
      arn: catalogArn,
    }),
    athena: athenaService({ athena, glue, store, databaseOf, workGroup: engineWorkGroupName(stage) }),
  };
}
