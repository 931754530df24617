import { z } from 'zod';
import { FETCHABLE } from '../datasets/index.ts';
import { STAGE_PATTERN, STAGE_RULE } from './aws-names.ts';

const keyArn = z
  .string()
  .regex(/^arn:[a-z-]+:kms:[a-z0-9-]+:\d{12}:key\/[\w-]+$/, "Give the key's ARN, not its id or an alias");

const existingBronze = z.strictObject({
  bucket: z
    .string()
    .regex(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "Give the bucket's name alone, without s3://"),
  // These would be wildcards or variables in a policy.
  prefix: z
    .string()
    .max(512)
    .regex(/^(?!\/)[^*?$]*$/, 'Give a folder such as exports/shop, without *, ? or $')
    .optional(),
  kmsKeyArn: keyArn.optional(),
});

/** The config file's `aws` section. Each default is beside the stack that uses it. */
export const awsSettings = z
  .strictObject({
    stage: z.string().regex(STAGE_PATTERN, STAGE_RULE),
    destroyData: z.boolean(),
    kmsKeyArn: keyArn,
    catalogKmsKeyArn: keyArn,
    lakeFormation: z.boolean(),
    existingBronze: z.record(z.string(), existingBronze),
    existingDatabases: z.array(z.string()),
    architecture: z.enum(['x64', 'arm64']),
    memoryMb: z.int().min(1024).max(10_240),
    // An inline Map runs no more at once.
    concurrency: z.int().min(1).max(40),
    gatherSeconds: z.int().min(1).max(300),
    scanLimitGb: z.number().min(0.01),
    metricsNamespace: z
      .string()
      .regex(
        /^(?!AWS(\/|$))[\w./#-]{1,200}$/,
        'Give letters, digits and . - _ / #, and do not start with AWS/',
      ),
    alarmEmail: z.email(),
    minRowPassRate: z.number().min(0).max(100),
    minQualityScore: z.number().min(0).max(100),
    weeklyFetch: z.array(z.enum(FETCHABLE)),
    openLineage: z.strictObject({
      url: z.url({ protocol: /^https?$/ }),
      namespace: z.string().min(1).optional(),
      endpoint: z.string().min(1).optional(),
      apiKey: z
        .strictObject({ secretsManager: z.string().min(1), field: z.string().min(1).optional() })
        .optional(),
    }),
    vpc: z.strictObject({
      subnetIds: z.array(z.string().startsWith('subnet-')).min(1),
      securityGroupIds: z.array(z.string().startsWith('sg-')).min(1),
    }),
  })
  .partial();

export type AwsSettings = z.infer<typeof awsSettings>;
