import { CfnOutput, Duration, RemovalPolicy } from 'aws-cdk-lib';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import {
  BlockPublicAccess,
  Bucket,
  BucketEncryption,
  type CfnBucket,
  type LifecycleRule,
} from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { type Layer, layerOf, QUERY_RESULTS_FOLDER, SCRATCH_FOLDER } from '../aws/layout.ts';
import { keepsRows } from '../define/source.ts';
import { bronzeFolder } from '../state/lake.ts';
import { workFolder } from '../state/step-output.ts';
import { type PitwallProps, PitwallStack, waive } from './pitwall-stack.ts';

const SCRATCH_LIFE = Duration.days(7);

/** Every run deletes files, so old versions cannot stay for good. Those of a table can be computed again. */
const OLD_VERSIONS: readonly LifecycleRule[] = [
  { noncurrentVersionExpiration: Duration.days(90), expiredObjectDeleteMarker: true },
  { prefix: 'silver/', noncurrentVersionExpiration: Duration.days(1) },
];

/** The three buckets. Their construct ids are a contract: a new id would be a new, empty bucket. */
export class StorageStack extends PitwallStack {
  readonly buckets: Readonly<Record<Layer, Bucket>>;
  /** The team's own key, if it gave one. */
  readonly encryptionKey?: IKey;

  constructor(scope: Construct, id: string, props: PitwallProps) {
    super(scope, id, 'Storage', props);
    const { kmsKeyArn } = this.settings;
    this.encryptionKey =
      props.encryptionKey ?? (kmsKeyArn ? Key.fromKeyArn(this, 'Key', kmsKeyArn) : undefined);
    this.buckets = {
      bronze: this.bucket('Bronze', 'bronze'),
      silver: this.bucket('Silver', 'silver'),
      gold: this.bucket('Gold', 'gold'),
    };
    // Bucket's own `eventBridgeEnabled` would do the same through a custom resource and its Lambda.
    (this.buckets.bronze.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };

    new CfnOutput(this, 'UploadTo', {
      value: this.urlOf(`${bronzeFolder('DATASET')}/`),
      description: "Upload files here, in any folders, with the dataset's name for DATASET",
    });
  }

  bucketOf(key: string): Bucket {
    return this.buckets[layerOf(key)];
  }

  urlOf(key: string): string {
    return this.bucketOf(key).s3UrlForObject(key);
  }

  private bucket(id: string, layer: Layer): Bucket {
    const { destroyData = false } = this.settings;
    const { encryptionKey } = this;
    const scratch = [
      SCRATCH_FOLDER,
      QUERY_RESULTS_FOLDER,
      ...this.project.datasets.map(({ name }) => workFolder(name)),
    ];
    const expiries = scratch
      .filter((folder) => layerOf(folder) === layer)
      .map((folder): LifecycleRule => ({ prefix: `${folder}/`, expiration: SCRATCH_LIFE }));
    const hasOnlyCopies =
      layer === 'silver' && this.project.datasets.some(({ sources }) => sources.some(keepsRows));
    const bucket = new Bucket(this, id, {
      // Silver and gold have their history in Iceberg's snapshots, and can be rebuilt from bronze, unless files have left it.
      versioned: layer === 'bronze' || hasOnlyCopies,
      // A bucket key spares a call to KMS for each object.
      ...(encryptionKey
        ? { encryptionKey, bucketKeyEnabled: true }
        : { encryption: BucketEncryption.S3_MANAGED }),
      enforceSSL: true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      removalPolicy: destroyData ? RemovalPolicy.DESTROY : RemovalPolicy.RETAIN,
      autoDeleteObjects: destroyData,
      lifecycleRules: [
        { abortIncompleteMultipartUploadAfter: Duration.days(1) },
        ...expiries,
        ...(hasOnlyCopies ? OLD_VERSIONS : []),
      ],
    });
    waive(
      bucket,
      'S1',
      'Access logs would outgrow the data. CloudTrail data events can be turned on per account.',
    );
    new CfnOutput(this, `${id}Bucket`, { value: bucket.bucketName });
    return bucket;
  }
}
