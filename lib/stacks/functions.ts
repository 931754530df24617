import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Duration, FileSystem, RemovalPolicy, Size } from 'aws-cdk-lib';
import { type IManagedPolicy, type IRole, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as Lambda, LoggingFormat, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import type { Variable } from '../aws/environment.ts';
import { bundle } from './bundle.ts';
import { type PitwallStack, waive } from './pitwall-stack.ts';

/** The most that a new account allows. */
const DEFAULT_MEMORY_MB = 3008;
const LIGHT_MEMORY_MB = 1024;

export interface FunctionOptions {
  /**
   * Whether it runs DuckDB, and so gets all the memory and disk that it may.
   * @default false
   */
  readonly heavy?: boolean;
  /** @default 15 minutes, the most that Lambda allows */
  readonly timeout?: Duration;
  readonly environment: Partial<Record<Variable, string>>;
  /** @default none */
  readonly policies?: IManagedPolicy[];
}

/** Makes the Lambda for a handler in lambdas/, with a role that may only write its own log. */
export type FunctionMaker = (handler: string, options: FunctionOptions) => Lambda;

export function logGroup(scope: Construct, logGroupName?: string): LogGroup {
  return new LogGroup(scope, 'Logs', {
    logGroupName,
    retention: RetentionDays.ONE_MONTH,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

/** Bundles the code once, for all the stack's Lambdas. Each one's role is added to `roles`. */
export function functionMaker(stack: PitwallStack, roles: Record<string, IRole>): FunctionMaker {
  const { architecture = 'x64', memoryMb = DEFAULT_MEMORY_MB } = stack.settings;
  const folder = mkdtempSync(join(tmpdir(), 'pitwall-bundle-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  bundle(folder, stack.project.config, architecture);
  const assetHash = FileSystem.fingerprint(folder);
  const code = Code.fromAsset(folder, { assetHash });
  waive(
    stack,
    'L1',
    'The runtime is pinned to a long-term release, and is raised with Pitwall, not with the CDK.',
  );

  return (handler, { heavy = false, timeout = Duration.minutes(15), environment, policies }) => {
    const scope = new Construct(
      stack,
      handler.replace(/^./, (first) => first.toUpperCase()),
    );
    const logs = logGroup(scope);
    const role = new Role(scope, 'Role', {
      assumedBy: new ServicePrincipal('lambda.amazonaws.com'),
      managedPolicies: policies,
    });
    roles[handler] = role;
    logs.grantWrite(role);
    return new Lambda(scope, 'Function', {
      description: `Pitwall (${stack.stage}): ${handler}`,
      code,
      handler: `${handler}.handler`,
      runtime: Runtime.NODEJS_24_X,
      architecture: architecture === 'arm64' ? Architecture.ARM_64 : Architecture.X86_64,
      memorySize: heavy ? memoryMb : LIGHT_MEMORY_MB,
      ephemeralStorageSize: heavy ? Size.gibibytes(10) : undefined,
      timeout,
      environment: { ...environment, PITWALL_CODE_HASH: assetHash },
      role,
      logGroup: logs,
      loggingFormat: LoggingFormat.JSON,
    });
  };
}
