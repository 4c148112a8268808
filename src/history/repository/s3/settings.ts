import {UsageError} from '../../../errors/ctl-error.js'

export interface S3Settings {
  bucket: string
  /** Without a slash at either end. */
  prefix: string
  /** The URL of the bucket, without a slash at its end. */
  bucketUrl: string
  region: string
  accessKeyId: string
  secretAccessKey: string
  sessionToken: string | undefined
  maxAttempts: number
}

const DEFAULT_ATTEMPTS = 6

/** No message repeats what it refuses, which may be a secret in the wrong place. */
const refusal = (message: string, advice: string) => new UsageError(message, [advice])

function variable(env: NodeJS.ProcessEnv, ...names: string[]): string | undefined {
  const name = names.find((candidate) => env[candidate])
  const value = name && env[name]!.trim()
  if (value === undefined || /^[!-~]+$/.test(value)) return value
  throw refusal(`${name!} has a space or a character that is not ASCII`, 'set it anew')
}

function bucketUrlOf(bucket: string, region: string, endpoint: string | undefined): string {
  if (endpoint === undefined) {
    const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`
    // The certificate covers one label before the host, and no more.
    return /^[a-z0-9-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`
  }
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw refusal('the S3 endpoint is not a plain http or https URL', 'set AWS_ENDPOINT_URL to https://HOST[:PORT]')
  }
  return `${url.origin}${url.pathname.replace(/\/+$/, '')}/${bucket}`
}

/** Reads `s3://BUCKET/PREFIX` and the `AWS_*` variables, which are the only place that credentials come from. */
export function readS3Settings(location: string, env = process.env): S3Settings {
  const [bucket = '', ...parts] = location.slice('s3://'.length).split('/')
  if (!/^\w[\w.-]*$/.test(bucket) || parts.some((part) => part === '.' || part === '..')) {
    throw refusal('the S3 location is not valid', 'write it as s3://BUCKET/PREFIX, with the keys in AWS_* variables')
  }
  const [accessKeyId, secretAccessKey] = [variable(env, 'AWS_ACCESS_KEY_ID'), variable(env, 'AWS_SECRET_ACCESS_KEY')]
  if (accessKeyId === undefined || secretAccessKey === undefined) {
    throw refusal(
      `there are no credentials for s3://${bucket}`,
      'set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; ctl reads no profile, and asks no metadata service',
    )
  }
  const region = variable(env, 'AWS_REGION', 'AWS_DEFAULT_REGION') ?? 'us-east-1'
  if (!/^[\w-]+$/.test(region)) throw refusal('the S3 region is not valid', 'set AWS_REGION to one such as eu-west-1')
  const maxAttempts = Number(variable(env, 'AWS_MAX_ATTEMPTS') ?? DEFAULT_ATTEMPTS)
  if (!Number.isInteger(maxAttempts) || maxAttempts < 1) {
    throw refusal('AWS_MAX_ATTEMPTS is not valid', 'set it to a whole number, 1 or more')
  }
  return {
    bucket,
    prefix: parts.filter((part) => part !== '').join('/'),
    bucketUrl: bucketUrlOf(bucket, region, variable(env, 'AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL')),
    region,
    accessKeyId,
    secretAccessKey,
    sessionToken: variable(env, 'AWS_SESSION_TOKEN'),
    maxAttempts,
  }
}
