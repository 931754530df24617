"""Makes what a team has before Pitwall: a key, a bucket, and a role that can only read. Prints what a test needs of them."""

import json

import boto3

BUCKET = "till-exports"
READING = ["cloudformation:DescribeStacks", "s3:ListBucket", "s3:GetObject", "glue:GetTable"]


def policy(**statement):
    return json.dumps({"Version": "2012-10-17", "Statement": [{"Effect": "Allow", **statement}]})


s3, iam, sts = (boto3.client(name) for name in ("s3", "iam", "sts"))
s3.create_bucket(Bucket=BUCKET)
s3.put_bucket_notification_configuration(Bucket=BUCKET, NotificationConfiguration={"EventBridgeConfiguration": {}})

account = f"arn:aws:iam::{sts.get_caller_identity()['Account']}:root"
trust = policy(Action="sts:AssumeRole", Principal={"AWS": account})
role = iam.create_role(RoleName="reader", AssumeRolePolicyDocument=trust)["Role"]["Arn"]
iam.put_role_policy(RoleName="reader", PolicyName="reading", PolicyDocument=policy(Action=READING, Resource="*"))
reader = sts.assume_role(RoleArn=role, RoleSessionName="reader", DurationSeconds=3600)["Credentials"]

team = {
    "bucket": BUCKET,
    "key": boto3.client("kms").create_key()["KeyMetadata"]["Arn"],
    "reader": {
        "AWS_ACCESS_KEY_ID": reader["AccessKeyId"],
        "AWS_SECRET_ACCESS_KEY": reader["SecretAccessKey"],
        "AWS_SESSION_TOKEN": reader["SessionToken"],
    },
}
print(json.dumps(team))
