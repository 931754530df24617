import { firstFieldsIn } from '../../bronze/formats/csv-header.ts';
import { homeOf } from '../grouping.ts';
import type { Dialect, Layout } from '../layout.ts';
import { columnsFrom, type Producer } from './producer.ts';

const known = (
  format: Layout['format'],
  dialect: Dialect,
  columns: Producer['columns'] = {},
): Pick<Producer, 'columns' | 'layoutOf'> => ({
  columns,
  layoutOf: () => ({ format, dialect, columns: Object.keys(columns).map((name) => ({ path: [name] })) }),
});

/** AWS adds fields at the end of a line, so older files lack the last ones and newer files have more. */
const SPACED: Dialect = { header: false, delimiter: ' ', extraCells: 'ignore' };
const OPTIONAL = { optional: true };

export const cloudTrail: Producer = {
  name: 'CloudTrail',
  wrote: ({ path, head }) =>
    /^\s*\{\s*"Records"\s*:/.test(head) &&
    (/_CloudTrail_/.test(path) ||
      (/"eventID"/.test(head) && /"eventName"/.test(head) && /"eventTime"/.test(head))),
  sourceOf: () => 'cloudtrail',
  globOf: (path) => (path.includes('CloudTrail/') ? '**/CloudTrail/**/*.json.gz' : '**/*_CloudTrail_*'),
  // What differs from one service to the next stays JSON text.
  ...known(
    'json',
    { records: 'Records' },
    {
      ...columnsFrom('string: event_id\ntimestamp: event_time\nstring: event_name'),
      ...columnsFrom(
        `
      string: event_source event_version event_type event_category aws_region source_ip_address user_agent
      string: user_identity user_identity_type user_identity_arn user_identity_account_id user_identity_user_name
      string: error_code error_message request_id request_parameters response_elements additional_event_data resources
      boolean: read_only management_event session_credential_from_console
      string: recipient_account_id api_version service_event_details shared_event_id vpc_endpoint_id vpc_endpoint_account_id
      string: addendum edge_device_details tls_details`,
        OPTIONAL,
      ),
    },
  ),
  optionsFor: () => ({ verbatim: true, key: ['event_id'] }),
};

export const cloudTrailInsights: Producer = {
  name: 'CloudTrail Insights',
  wrote: ({ path }) => /_CloudTrail-Insight_[^/]*$/.test(path),
  sourceOf: () => 'cloudtrail_insights',
  globOf: () => '**/*_CloudTrail-Insight_*',
  ...known(
    'json',
    { records: 'Records' },
    {
      ...columnsFrom('string: event_id\ntimestamp: event_time\nstring: insight_details'),
      ...columnsFrom('string: aws_region recipient_account_id shared_event_id', OPTIONAL),
    },
  ),
  optionsFor: () => ({ verbatim: true, key: ['event_id'] }),
};

export const loadBalancer: Producer = {
  name: 'an Application Load Balancer',
  wrote: ({ head }) => /^(https?|h2|grpcs|wss?) \d{4}-\d\d-\d\dT\S+ app\//.test(head),
  sourceOf: () => 'alb_logs',
  // The names of its connection and health check logs start with a word, and not the account.
  globOf: () => '**/[0-9]*_elasticloadbalancing_*_app.*',
  ...known('csv', SPACED, {
    ...columnsFrom(`
      string: type
      timestamp: time
      string: elb client target
      double: request_processing_time target_processing_time response_processing_time
      int: elb_status_code target_status_code
      long: received_bytes sent_bytes
      string: request user_agent`),
    ...columnsFrom(
      `
      string: ssl_cipher ssl_protocol target_group_arn trace_id domain_name chosen_cert_arn
      int: matched_rule_priority
      timestamp: request_creation_time
      string: actions_executed redirect_url error_reason target_list target_status_code_list
      string: classification classification_reason conn_trace_id`,
      OPTIONAL,
    ),
  }),
};

export const s3AccessLog: Producer = {
  name: "S3's server access logging",
  wrote: ({ head }) => /^\S+ \S+ \[\d\d\/\w{3}\/\d{4}:[\d:]+ \+0000\] \S+ \S+ \S+ [A-Z]\w+\.\w+/.test(head),
  sourceOf: () => 's3_access_logs',
  globOf: () => '**/*????-??-??-??-??-??-????????????????',
  ...known('csv', SPACED, {
    ...columnsFrom('string: bucket_owner bucket'),
    // The space within the time makes two cells of it. The second is always UTC.
    time: { type: 'timestamp', format: '[%d/%b/%Y:%H:%M:%S' },
    ...columnsFrom(`
      string: time_zone remote_ip requester request_id operation key request_uri
      int: http_status
      string: error_code
      long: bytes_sent object_size total_time turn_around_time
      string: referer user_agent`),
    ...columnsFrom(
      `
      string: version_id host_id signature_version cipher_suite authentication_type host_header tls_version
      string: access_point_arn acl_required`,
      OPTIONAL,
    ),
  }),
};

export const cloudFront: Producer = {
  name: 'CloudFront, or another writer of W3C logs',
  wrote: ({ head }) => /^(#.*[\r\n]+)*#Fields:/.test(head),
  layoutOf: ({ head }) => ({
    format: 'csv',
    dialect: { comment: '#' },
    columns: (firstFieldsIn(head) ?? []).map((name) => ({ path: [name] })),
  }),
  sourceOf: (path) => homeOf(path).subject || 'cloudfront_logs',
  globOf: () => '**/*.????-??-??-??.*.gz',
  readings: [
    [/^([cs]{2}_(bytes|content_len)|sc_range_(start|end))$/, { type: 'long' }],
    // A viewer that hangs up gets the status 000.
    [/^sc_status$/, { type: 'int', format: 'zero_padded' }],
    [/^c_port$/, { type: 'int' }],
    [/^time_(taken|to_first_byte)$/, { type: 'double' }],
    [/^(cs?|x|ssl|fle)_/, { type: 'string' }],
  ],
};

export const flowLog: Producer = {
  name: 'VPC flow logs',
  wrote: ({ head }) => /^(?=.*\bsrcaddr\b)(?=.*\bdstaddr\b)[\w, -]+(\r?\n|$)/.test(head),
  sourceOf: () => 'flow_logs',
  globOf: () => '**/*_vpcflowlogs_*',
  readings: [
    [/^(start|end)$/, { type: 'timestamp', format: 'epoch_seconds' }],
    [/^(version|srcport|dstport|protocol|tcp_flags|traffic_path)$/, { type: 'int' }],
    [/^(packets|bytes)/, { type: 'long' }],
    [/_id$|addr$|^action$/, { type: 'string' }],
  ],
};
