import { CfnOutput, Duration } from 'aws-cdk-lib';
import {
  Alarm,
  ComparisonOperator,
  Dashboard,
  type IMetric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Subscription, SubscriptionProtocol, Topic } from 'aws-cdk-lib/aws-sns';
import { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { machineName } from '../config/aws-names.ts';
import { type MetricName, metricId } from '../observe/metrics.ts';
import type { PipelineStack } from './pipeline-stack.ts';
import { type PitwallProps, PitwallStack } from './pitwall-stack.ts';
import { runMetric } from './run-metric.ts';
import { widgetRows } from './widgets.ts';

const SLOW_RUN = Duration.minutes(15);

export interface MonitoringProps extends PitwallProps {
  readonly pipeline: PipelineStack;
}

interface Limit {
  readonly metric: IMetric;
  /** @default the alarm is raised above zero */
  readonly above?: number;
  readonly below?: number;
  /** Whether a value holds until the next. @default false */
  readonly isState?: boolean;
}

/** The dashboard, and the alarms with their topic. */
export class MonitoringStack extends PitwallStack {
  /** Gets a message when an alarm is raised. */
  readonly topic: Topic;

  constructor(scope: Construct, id: string, props: MonitoringProps) {
    super(scope, id, 'Monitoring', props);
    const { pipeline } = props;
    const status = `\`pitwall status --lake aws://${this.stage}\``;
    this.topic = this.addTopic();

    const alarms = [
      // Counted by Step Functions, so it also covers a run that could not record itself.
      this.addAlarm('FailedRun', `A run failed. ${status} says why.`, {
        metric: pipeline.stateMachine.metricFailed(),
      }),
      this.addAlarm('TimedOutRun', 'A run hung. Its execution in Step Functions says where.', {
        metric: pipeline.stateMachine.metricTimedOut(),
      }),
      this.addAlarm('SlowRun', 'A run took over 15 minutes, with its wait for the lease.', {
        metric: pipeline.stateMachine.metricTime({ statistic: 'Maximum' }),
        above: SLOW_RUN.toMilliseconds(),
      }),
      ...(['silver', 'gold'] as const).flatMap((layer) => this.addQualityAlarms(layer, status)),
      this.addAlarm('FailedDelivery', `A sink is behind its table. ${status} says why.`, {
        metric: runMetric(metricId(this, 'gold', 'FailedDeliveries'), 'Sum'),
      }),
      ...this.project.datasets
        .filter(({ sources }) => sources.some(({ freshness }) => freshness))
        .map(({ name }) =>
          this.addAlarm(
            `LateSource-${name}`,
            `A source of ${name} has had no file for too long. ${status} says which.`,
            {
              metric: runMetric(metricId(this, 'silver', 'LateSources', name), 'Maximum'),
              isState: true,
            },
          ),
        ),
      // By name: a reference would keep the pipeline's stack from dropping a job that is turned off.
      ...pipeline.weeklyJobs.flatMap((job) => {
        const machine = StateMachine.fromStateMachineName(this, job, machineName(this.stage, job));
        return [
          this.addAlarm(`Failed${job}`, 'A weekly job failed. Its execution in Step Functions says why.', {
            metric: machine.metricFailed(),
          }),
          this.addAlarm(`TimedOut${job}`, 'A weekly job hung. Its execution says where.', {
            metric: machine.metricTimedOut(),
          }),
        ];
      }),
      this.addAlarm('DeadLetters', 'A run could not be started. Mend the cause, then purge the queue.', {
        metric: pipeline.deadLetters.metricApproximateNumberOfMessagesVisible(),
      }),
    ];

    const dashboardName = `Pitwall-${this.stage}-${this.region}`;
    new Dashboard(this, 'Board', {
      dashboardName,
      defaultInterval: Duration.days(7),
      widgets: widgetRows(pipeline, alarms),
    });
    new CfnOutput(this, 'Dashboard', {
      value: this.consoleUrl('cloudwatch', `dashboards:name=${dashboardName}`),
    });
    new CfnOutput(this, 'AlarmTopic', { value: this.topic.topicArn });
  }

  /** One odd row fails a whole check, so the share of checks that pass is watched only on request. */
  private addQualityAlarms(layer: 'silver' | 'gold', status: string): Alarm[] {
    const { minQualityScore, minRowPassRate = 80 } = this.settings;
    const watch = (name: string, fault: string, metric: MetricName, below: number): Alarm =>
      this.addAlarm(`${name}-${layer}`, `A ${layer} table ${fault}. ${status} lists them.`, {
        metric: runMetric(metricId(this, layer, metric), 'Minimum'),
        below,
      });
    const watchRows = (name: string): Alarm =>
      watch(name, 'has too many rows that fail checks', 'LowestRowPassRate', minRowPassRate);
    if (minQualityScore === undefined) return [watchRows('LowQuality')];
    return [
      watch('LowQuality', 'passed too few checks', 'LowestQualityScore', minQualityScore),
      watchRows('LowRowPassRate'),
    ];
  }

  private addTopic(): Topic {
    const topic = new Topic(this, 'Alarms', { enforceSSL: true });
    // The policy that enforces TLS replaces the default one, which let the account's alarms publish.
    topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': this.account } },
      }),
    );
    const endpoint = this.settings.alarmEmail;
    if (endpoint) new Subscription(this, 'Email', { topic, endpoint, protocol: SubscriptionProtocol.EMAIL });
    return topic;
  }

  private addAlarm(
    name: string,
    alarmDescription: string,
    { metric, above = 0, below, isState }: Limit,
  ): Alarm {
    const { GREATER_THAN_THRESHOLD, LESS_THAN_THRESHOLD } = ComparisonOperator;
    const alarm = new Alarm(this, name, {
      alarmName: `Pitwall-${this.stage}-${name}`,
      alarmDescription,
      metric,
      threshold: below ?? above,
      comparisonOperator: below === undefined ? GREATER_THAN_THRESHOLD : LESS_THAN_THRESHOLD,
      evaluationPeriods: 1,
      treatMissingData: isState ? TreatMissingData.IGNORE : TreatMissingData.NOT_BREACHING,
    });
    alarm.addAlarmAction(new SnsAction(this.topic));
    return alarm;
  }
}
