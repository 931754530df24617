import { Stack, type StackProps, Validations } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Construct } from 'constructs';
import { DEFAULT_STAGE, STAGE_PATTERN, STAGE_RULE, type StackPart, stackName } from '../config/aws-names.ts';
import type { AwsSettings } from '../config/aws-settings.ts';
import type { Project } from '../config/project.ts';
import { UsageError } from '../errors.ts';
import { checkDeployable } from './deployable.ts';

export interface PitwallProps extends Omit<StackProps, 'stackName'> {
  /** The config and its datasets, from `readProject()`. */
  readonly project: Project;
  /**
   * Keeps two deployments in one account and region apart.
   * @default the config's `aws.stage`, else prod
   */
  readonly stage?: string;
  /**
   * Encrypts the buckets and Athena's results.
   * @default the config's `aws.kmsKeyArn`, else S3's own keys
   */
  readonly encryptionKey?: IKey;
}

/** A stack is named after its stage, which is how the command line finds it. */
export abstract class PitwallStack extends Stack {
  readonly stage: string;
  readonly project: Project;
  readonly settings: AwsSettings;

  protected constructor(scope: Construct, id: string, part: StackPart, props: PitwallProps) {
    const stage = props.stage ?? props.project.config.aws?.stage ?? DEFAULT_STAGE;
    if (!STAGE_PATTERN.test(stage)) throw new UsageError(`"${stage}" cannot be a stage. ${STAGE_RULE}`);
    const staged = new Map(Object.entries(props.project.stages ?? {})).get(stage) ?? props.project;
    const project = { ...staged, unlisted: [] };
    checkDeployable(project, stage);
    super(scope, id, {
      description: `Pitwall (${stage}): ${part.toLowerCase()}`,
      ...props,
      stackName: stackName(stage, part),
      tags: { 'pitwall:stage': stage, ...props.tags },
    });
    this.stage = stage;
    this.project = project;
    this.settings = project.config.aws ?? {};
  }

  protected consoleUrl(service: string, page: string): string {
    return `https://${this.region}.console.aws.amazon.com/${service}/home?region=${this.region}#${page}`;
  }
}

/** Tells cdk-nag, in our app or in someone else's, why one of its AWS Solutions rules is not followed. */
export function waive(construct: Construct, rule: string, reason: string): void {
  Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}
