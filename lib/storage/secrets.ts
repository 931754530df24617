import { messageOf, PitwallError } from '../errors.ts';

/** Where a value that must stay out of the config is kept. `field` picks one from a secret that is a JSON object. */
export type Secret = { readonly env: string } | { readonly secretsManager: string; readonly field?: string };

const TIMEOUT_MILLIS = 10_000;

/** The secret's value. No error quotes any part of it. */
export async function reveal(secret: Secret): Promise<string> {
  if ('env' in secret) {
    const value = process.env[secret.env];
    if (value) return value;
    throw new PitwallError(`The environment variable ${secret.env} is not set. Set it where Pitwall runs.`);
  }
  const { secretsManager: id, field } = secret;
  const text = await fetchSecret(id);
  const value = field === undefined ? text : fieldOf(text, field);
  if (typeof value === 'string' && value !== '') return value;
  const wanted = field === undefined ? 'text' : `a JSON object with text in "${field}"`;
  throw new PitwallError(`The secret ${id} must hold ${wanted}. Change it in Secrets Manager.`);
}

async function fetchSecret(id: string): Promise<string | undefined> {
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const client = new SecretsManagerClient({ region: /^arn:[\w-]+:secretsmanager:([\w-]+):/.exec(id)?.[1] });
  try {
    const abortSignal = AbortSignal.timeout(TIMEOUT_MILLIS);
    return (await client.send(new GetSecretValueCommand({ SecretId: id }), { abortSignal })).SecretString;
  } catch (error) {
    throw new PitwallError(
      `The secret ${id} could not be read (${messageOf(error)}). Check its name, and the access to Secrets Manager.`,
    );
  } finally {
    client.destroy();
  }
}

/** A syntax error is dropped, since its message would quote the text. */
function fieldOf(json: string | undefined, field: string): unknown {
  try {
    return JSON.parse(json ?? '')[field];
  } catch {
    return undefined;
  }
}
