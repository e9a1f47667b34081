import { errorText, ServiceError, SetupError } from '../../core/errors.js';

/** What waiting cannot cure, by Kafka's error type or KafkaJS's error name, with the remedy. */
const LASTING: readonly (readonly [RegExp, string])[] = [
  [/TOPIC_AUTHORIZATION/, 'Grant this client that on the topic: Read, Write, or Create if it is missing.'],
  [/GROUP_AUTHORIZATION/, 'Grant this client Read on the group.'],
  [
    /TRANSACTIONAL_ID_AUTHORIZATION/,
    "Grant this client Write on the transactional ids that start with its group's name.",
  ],
  [
    /AUTHORIZATION_FAILED/,
    'Grant this client Write on the topic and, before Kafka 3.0, IdempotentWrite on the cluster.',
  ],
  [/SASL/, 'Check MILLRACE_KAFKA_SASL and its credentials, such as MILLRACE_KAFKA_PASSWORD.'],
  [/TOO_LARGE/, "Raise the topic's max.message.bytes."],
  [/INVALID_RECORD/, 'If the topic is compacted, give every message a key.'],
  [/INCONSISTENT_GROUP_PROTOCOL|INVALID_GROUP_ID|GROUP_MAX_SIZE/, 'Use another group.'],
  [
    /POLICY_VIOLATION|INVALID_(TOPIC|PARTITIONS|REPLICATION|CONFIG)/,
    'Create the topic yourself, or choose another name.',
  ],
  [
    /INVALID_SESSION_TIMEOUT/,
    "Choose a session timeout within the broker's group.min.session.timeout.ms and its maximum.",
  ],
  [/UNSUPPORTED|DoesNotSupport|INVALID_\w+_TIMEOUT/, "Check the broker's version and settings."],
];

/** KafkaJS reports a connection that breaks during a login as a refused login. */
const BROKEN_CONNECTION = /Connection (error|timeout)|Closed connection|Not connected|timed out/;
/** Of a failed handshake, KafkaJS keeps only the text. */
const REFUSED_CERTIFICATE = /certificate|\bunknown ca\b/i;

function remedyFor(type: string, detail: string): string | undefined {
  if (type === 'KafkaJSConnectionError' && REFUSED_CERTIFICATE.test(detail))
    return 'Check MILLRACE_KAFKA_TLS_CA, and MILLRACE_KAFKA_TLS_CERT if the broker asks for one.';
  if (type.includes('SASL') && BROKEN_CONNECTION.test(detail)) return undefined;
  return LASTING.find(([pattern]) => pattern.test(type))?.[1];
}

function adviceFor(type: string, action: string): string {
  if (/PRODUCER_(EPOCH|FENCED)/.test(type))
    return 'Another process has taken the partition, or the transaction took over 30 s, as it can under a quota.';
  if (type === 'UNKNOWN_TOPIC_OR_PARTITION') return 'If the topic was deleted, make it again.';
  if (action === 'reach' && !/^[A-Z_]+$/.test(type))
    return 'Check that it is running, MILLRACE_KAFKA, and whether it needs TLS or SASL.';
  return 'If this lasts, check that all its brokers are up, in sync, and reachable at the addresses they advertise.';
}

function rootCause(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const inner: unknown = 'errors' in error && Array.isArray(error.errors) ? error.errors[0] : error.cause;
  return inner instanceof Error ? rootCause(inner) : error;
}

/** Kafka's name for the error, such as `CONCURRENT_TRANSACTIONS`, or else the name of its class. */
export function errorType(error: unknown): string {
  const cause = rootCause(error);
  if (!(cause instanceof Error)) return '';
  return 'type' in cause && typeof cause.type === 'string' ? cause.type : cause.name;
}

/** Whether the broker turned the request away for want of a permission. */
export const isUnauthorized = (error: unknown): boolean => errorType(error).endsWith('AUTHORIZATION_FAILED');

/** Whether the broker has had its say on the request, unlike when a connection fails. */
export const isAnswer = (error: unknown): boolean => /^[A-Z_]+$|DoesNotSupport/.test(errorType(error));

/** What KafkaJS threw, as a SetupError if it will last and otherwise as a ServiceError. */
export function kafkaError(error: unknown, brokers: readonly string[], action: string): Error {
  if (error instanceof SetupError || error instanceof ServiceError) return error;
  const cause = rootCause(error);
  if (cause instanceof SetupError || cause instanceof ServiceError) return cause;
  const detail = errorText(cause).replace(/^Connection error: ?|\.$|\n/g, '') || 'no connection';
  const problem = `cannot ${action} Kafka at ${brokers.join(',')} (${detail}).`;
  const remedy = remedyFor(errorType(error), errorText(cause));
  return remedy
    ? new SetupError(`${problem} ${remedy}`, { cause: error })
    : new ServiceError(`${problem} ${adviceFor(errorType(error), action)}`, { cause: error });
}
