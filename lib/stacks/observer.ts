import { ArnFormat } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { CfnFunction, Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { type Secret, secretsOf } from '../define/sink.ts';
import { UsageError } from '../errors.ts';
import { namespacesOf } from '../observe/metrics.ts';
import type { PitwallStack } from './pitwall-stack.ts';
import { secretPolicies } from './shared-policies.ts';

/** What Lambda needs of a function's role to give it an address in a VPC. None of them takes a resource. */
const NETWORK_ACTIONS = [
  'ec2:CreateNetworkInterface',
  'ec2:DescribeNetworkInterfaces',
  'ec2:DescribeSubnets',
  'ec2:DeleteNetworkInterface',
  'ec2:AssignPrivateIpAddresses',
  'ec2:UnassignPrivateIpAddresses',
];

/** Lets the observe step reach what lies outside the lake: CloudWatch, Kafka and a lineage server. No other step can. */
export function connectObserver(stack: PitwallStack, observe: Lambda, secrets: string[]): void {
  const { openLineage, vpc } = stack.settings;
  const allow = (actions: string[], resources: string[], conditions?: Record<string, unknown>): void =>
    observe.addToRolePolicy(new PolicyStatement({ actions, resources, conditions }));
  allow(['cloudwatch:PutMetricData'], ['*'], {
    StringEquals: { 'cloudwatch:namespace': namespacesOf(stack) },
  });

  const { url, namespace, endpoint } = openLineage ?? {};
  const lineage = { OPENLINEAGE_URL: url, OPENLINEAGE_NAMESPACE: namespace, OPENLINEAGE_ENDPOINT: endpoint };
  for (const [name, value] of Object.entries(lineage)) if (value) observe.addEnvironment(name, value);

  for (const policy of secretPolicies(stack, secrets)) observe.role?.addManagedPolicy(policy);

  if (vpc) {
    // Set on the resource itself, because the CDK's own way must look the VPC up in an account.
    (observe.node.defaultChild as CfnFunction).vpcConfig = vpc;
    allow(NETWORK_ACTIONS, ['*']);
  }
}

/** The secrets of the sinks and of the lineage server. */
export function secretArns(stack: PitwallStack): string[] {
  const apiKey = stack.settings.openLineage?.apiKey;
  const sinks = stack.project.datasets.flatMap((dataset) => dataset.sinks ?? []);
  return [...sinks.flatMap(secretsOf), ...(apiKey ? [apiKey] : [])].map((secret) => arnOf(stack, secret));
}

export function arnOf(stack: PitwallStack, secret: Secret): string {
  if ('env' in secret) {
    throw new UsageError(
      `A secret is in the environment variable ${secret.env}, which a Lambda does not have. ` +
        'Put it in Secrets Manager, and give {"secretsManager": "NAME"} instead.',
    );
  }
  const { secretsManager: id } = secret;
  if (id.startsWith('arn:')) return id;
  // Secrets Manager ends each secret's ARN with six random characters.
  const resourceName = `${id}-??????`;
  return stack.formatArn({
    service: 'secretsmanager',
    resource: 'secret',
    resourceName,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
}
