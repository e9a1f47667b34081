import { z } from 'zod';
import { SetupError } from '../../../core/errors.js';
import { setting } from '../../settings.js';
import type { TokenSource } from './tokens.js';

const REGION = /^[a-z]+(-[a-z]+)+-\d+$/;
const MSK_BROKER = /\.kafka(?:-serverless)?\.([a-z\d-]+)\.(?:amazonaws\.com(?:\.cn)?|api\.aws):\d+$/;

const regionIn = (variable: string): string | undefined =>
  setting(variable, z.string().regex(REGION), 'a region, such as eu-west-1');

/** The brokers' names come before AWS_REGION, which may be the store's. */
export function mskRegion(brokers: readonly string[]): string {
  const region =
    regionIn('MILLRACE_KAFKA_AWS_REGION') ??
    brokers.map((broker) => MSK_BROKER.exec(broker.toLowerCase())?.[1]).find(Boolean) ??
    regionIn('AWS_REGION') ??
    regionIn('AWS_DEFAULT_REGION');
  if (region) return region;
  throw new SetupError(
    "the brokers' names do not give their region, which MSK's IAM login needs. Set MILLRACE_KAFKA_AWS_REGION.",
  );
}

/** It loads AWS's code with its first token. */
export function mskIam(region: string): TokenSource {
  let sign: TokenSource['fetch'] | undefined;
  return {
    name: 'the AWS credentials',
    remedy: `Allow them kafka-cluster:Connect on the cluster, and check that it is in ${region}, or set MILLRACE_KAFKA_AWS_REGION.`,
    async fetch(hasWorked) {
      sign ??= (await import('./msk-signer.js')).mskSigner(region);
      return sign(hasWorked);
    },
  };
}
