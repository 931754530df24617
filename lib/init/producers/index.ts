import { costReport, migrationService } from './aws-exports.ts';
import {
  cloudFront,
  cloudTrail,
  cloudTrailInsights,
  flowLog,
  loadBalancer,
  s3AccessLog,
} from './aws-logs.ts';
import { debezium, flatDebezium, kafkaConnect } from './debezium.ts';
import { dynamoChanges, dynamoExport } from './dynamodb.ts';
import type { Producer } from './producer.ts';

/** The first that wrote a file is its producer. Firehose, Athena, Redshift and Spark need none: only their names are special. */
export const PRODUCERS: readonly Producer[] = [
  cloudTrailInsights,
  cloudTrail,
  loadBalancer,
  s3AccessLog,
  cloudFront,
  flowLog,
  costReport,
  dynamoExport,
  dynamoChanges,
  migrationService,
  debezium,
  flatDebezium,
  kafkaConnect,
];
