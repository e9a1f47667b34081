/*
 * The settings that commands share. Each is an option of the program, so every command accepts it, before or after the
 * command's name. Only the help is selective: a command shows the settings that it reads.
 */
import { Option, type Command } from 'commander';

interface SettingGroup {
  readonly heading: string;
  /** The commands that read these settings. A command stands for its subcommands too. */
  readonly commands: readonly string[];
  readonly settings: readonly { name: string; value: string; help: string }[];
}

const TRAINING = ['train', 'runs retry'];
const SCHEDULING = ['schedule create', 'schedule update'];

const GROUPS: readonly SettingGroup[] = [
  {
    heading: 'Store',
    commands: [
      'train',
      'predict',
      'runs',
      'models',
      'ui',
      'import-spark',
      'export-spark',
      'schedule',
      'worker',
      'score',
      'audit',
      'doctor',
    ],
    settings: [
      { name: 'store', value: 'location', help: 'a folder or s3://bucket/prefix; unset: .millrace' },
    ],
  },
  {
    heading: 'Temporal',
    commands: ['train', 'runs', 'ui', 'schedule', 'worker', 'score', 'doctor'],
    settings: [
      { name: 'temporal', value: 'host:port', help: "Temporal's address; unset: train runs in this process" },
      { name: 'temporal-namespace', value: 'name', help: "Temporal's namespace; unset: default" },
      {
        name: 'temporal-tls',
        value: 'true|false',
        help: 'unset: on with a certificate or MILLRACE_TEMPORAL_API_KEY',
      },
      {
        name: 'temporal-tls-ca',
        value: 'file',
        help: "who signed the server's certificate; unset: a public authority",
      },
      { name: 'temporal-tls-cert', value: 'file', help: 'a client certificate' },
      { name: 'temporal-tls-key', value: 'file', help: "the client certificate's key" },
      {
        name: 'temporal-tls-server-name',
        value: 'name',
        help: "the name in the server's certificate; unset: its host",
      },
    ],
  },
  {
    heading: 'Temporal',
    commands: [...TRAINING, ...SCHEDULING, 'worker', 'doctor'],
    settings: [{ name: 'task-queue', value: 'name', help: "Temporal's task queue; unset: millrace" }],
  },
  {
    heading: 'Temporal',
    commands: [...TRAINING, ...SCHEDULING, 'doctor'],
    settings: [
      {
        name: 'heartbeat-seconds',
        value: 'seconds',
        help: 'how long a silent worker counts as alive; unset: 15',
      },
    ],
  },
  {
    heading: 'Temporal',
    commands: ['train', ...SCHEDULING],
    settings: [
      {
        name: 'fan-out-mb',
        value: 'megabytes',
        help: 'data of this size spreads over the workers; unset: 1024',
      },
    ],
  },
  {
    heading: 'Kafka',
    commands: [...TRAINING, 'features', 'worker', 'score', 'send', 'tail', 'dead-letters', 'audit', 'doctor'],
    settings: [
      { name: 'kafka', value: 'host:port,...', help: "Kafka's brokers" },
      { name: 'kafka-tls', value: 'true|false', help: 'reach Kafka over TLS' },
      { name: 'kafka-tls-ca', value: 'file', help: "the authority that signed the brokers' certificates" },
      { name: 'kafka-tls-cert', value: 'file', help: 'a client certificate for Kafka' },
      { name: 'kafka-tls-key', value: 'file', help: "that certificate's key" },
      {
        name: 'kafka-sasl',
        value: 'mechanism',
        help: 'plain, scram-sha-256, scram-sha-512, oauthbearer or aws-msk-iam',
      },
      { name: 'kafka-username', value: 'name', help: 'for SASL, with MILLRACE_KAFKA_PASSWORD' },
    ],
  },
  {
    heading: 'Kafka',
    commands: ['score', 'tail', 'audit', 'doctor'],
    settings: [
      { name: 'schema-registry', value: 'url', help: 'a schema registry, for Avro and Protobuf events' },
    ],
  },
  {
    heading: 'Custom stages',
    commands: [
      ...TRAINING,
      ...SCHEDULING,
      'features',
      'predict',
      'models promote',
      'models rollback',
      'ui',
      'worker',
      'score',
      'doctor',
    ],
    settings: [{ name: 'stages', value: 'module,...', help: 'files or packages that export custom stages' }],
  },
  {
    heading: 'Compute',
    commands: [
      ...TRAINING,
      'init',
      'features',
      'predict',
      'describe',
      'import-spark',
      'worker',
      'send',
      'doctor',
    ],
    settings: [
      { name: 'threads', value: 'count', help: 'threads to compute on; unset: all cores' },
      {
        name: 'memory-mb',
        value: 'megabytes',
        help: 'memory for rows; unset: a quarter of the RAM, and at most 512 for reading a file',
      },
    ],
  },
];

export class SettingOption extends Option {
  constructor(
    flags: string,
    description: string,
    readonly commands: readonly string[],
  ) {
    super(flags, description);
  }
}

/** Gives every setting a flag. A flag sets its variable, so that each setting is read and checked in one place. */
export function addSettingFlags(program: Command): void {
  for (const { heading, commands, settings } of GROUPS) {
    for (const { name, value, help } of settings) {
      const variable = `MILLRACE_${name.toUpperCase().replaceAll('-', '_')}`;
      const option = new SettingOption(`--${name} <${value}>`, `${help} [${variable}]`, commands);
      program.addOption(option.helpGroup(`${heading}:`));
      program.on(`option:${name}`, (given: string) => {
        process.env[variable] = given;
      });
    }
  }
  // Up front, so that a worker or a scorer with a broken module does not start. `doctor` reports on it instead.
  program.hook('preAction', async (_, command) => {
    if (process.env.MILLRACE_STAGES && command.name() !== 'doctor')
      await (await import('../recipe/stage-modules.js')).importStageModules();
  });
}
