import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { digest } from '../../lib/digest.ts';

// Invented events in CloudTrail's layout: small gzipped files, whose requests differ from service to service.

const EVENTS_IN_A_FILE = 50;
const FILES_IN_A_DAY = 200;
const REGIONS = ['eu-west-1', 'us-east-1'];
const ACCOUNT = '000000000000';

const CALLS: readonly (readonly [string, string, (id: string) => object])[] = [
  ['s3', 'GetObject', (id) => ({ bucketName: 'shop', key: `orders/${id}.csv` })],
  [
    'sts',
    'AssumeRole',
    (id) => ({ roleArn: `arn:aws:iam::${ACCOUNT}:role/job`, roleSessionName: id, durationSeconds: 900 }),
  ],
  ['kms', 'Decrypt', (id) => ({ encryptionContext: { id }, encryptionAlgorithm: 'SYMMETRIC_DEFAULT' })],
  ['ec2', 'DescribeInstances', (id) => ({ instancesSet: { items: [{ instanceId: `i-${id}` }] } })],
];

function eventOf(nth: number, awsRegion: string, time: Date): object {
  const id = digest(String(nth));
  const [service, eventName, requestOf] = CALLS[nth % CALLS.length] as (typeof CALLS)[number];
  return {
    eventVersion: '1.09',
    userIdentity: { type: 'IAMUser', accountId: ACCOUNT, userName: `user-${nth % 40}` },
    eventTime: time.toISOString().replace('.000', ''),
    eventSource: `${service}.amazonaws.com`,
    eventName,
    awsRegion,
    sourceIPAddress: `192.0.2.${nth % 250}`,
    userAgent: 'aws-cli/2.15.0',
    requestParameters: requestOf(id),
    responseElements: null,
    requestID: `request-${id}`,
    eventID: `${nth}-${id}`,
    readOnly: nth % 3 > 0,
    eventType: 'AwsApiCall',
    recipientAccountId: ACCOUNT,
  };
}

export function writeTrail(bronze: string, files: number): void {
  for (let file = 0; file < files; file++) {
    const region = REGIONS[file % REGIONS.length] as string;
    const time = new Date(Date.UTC(2025, 0, 1) + (file * 86_400_000) / FILES_IN_A_DAY);
    const day = time.toISOString().slice(0, 10).replaceAll('-', '/');
    const stamp = time.toISOString().slice(0, 16).replace(/[-:]/g, '');
    const Records = Array.from({ length: EVENTS_IN_A_FILE }, (_, at) =>
      eventOf(file * EVENTS_IN_A_FILE + at, region, time),
    );
    const folder = join(bronze, 'AWSLogs', ACCOUNT, 'CloudTrail', region, day);
    const name = `${ACCOUNT}_CloudTrail_${region}_${stamp}Z_${digest(String(file)).slice(0, 16)}.json.gz`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, name), gzipSync(JSON.stringify({ Records })));
  }
}
