/** The variables through which the pipeline's stack tells its Lambdas where things are. */
export type Variable =
  'PITWALL_LAKE_ADDRESS' | 'PITWALL_CODE_HASH' | 'PITWALL_STATE_MACHINES' | 'PITWALL_GATHER_SECONDS';

/** Beside the handlers in their bundle: the config as it was when the stack was synthesised. */
export const BUNDLED_CONFIG = 'config.json';

export function variable(name: Variable | 'LAMBDA_TASK_ROOT' | 'AWS_LAMBDA_LOG_STREAM_NAME'): string {
  const value = process.env[name];
  if (value) return value;
  throw new Error(`${name} is not set. This code runs in a Lambda of Pitwall's pipeline stack.`);
}
