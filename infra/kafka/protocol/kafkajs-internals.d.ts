declare module 'kafkajs/src/broker/index.js' {
  export default class Broker {
    lookupRequest: (apiKey: number, api: unknown) => (params: object) => never;
    versions: Partial<Record<number, { maxVersion: number }>>;
    connectionPool: {
      pool: { requestQueue: { throttledUntil: number } }[];
      send<Answer>(exchange: {
        request: object;
        response: { parse: (answer: never) => Answer } & Record<string, unknown>;
      }): Promise<Answer>;
    };
  }
}

declare module 'kafkajs/src/cluster/index.js' {
  import type { Broker, Cluster, KafkaConfig, Logger, RetryOptions } from 'kafkajs';
  import type StockBroker from 'kafkajs/src/broker/index.js';

  interface Settings extends KafkaConfig {
    logger: Logger;
    metadataMaxAge?: number;
    isolationLevel?: number;
  }

  const StockCluster: new (settings: Settings) => Cluster & {
    retry?: RetryOptions;
    brokerPool: {
      brokers: Record<string, StockBroker>;
      metadata: { brokers: { host: string; port: number }[] } | null;
      findConnectedBroker(): Promise<
        Broker & { findGroupCoordinator: Cluster['findGroupCoordinatorMetadata'] }
      >;
    };
  };
  export default StockCluster;
}

declare module 'kafkajs/src/admin/index.js' {
  import type { Admin, AdminConfig, Cluster, Logger } from 'kafkajs';

  export default function createAdmin(settings: AdminConfig & { cluster: Cluster; logger: Logger }): Admin;
}

declare module 'kafkajs/src/producer/index.js' {
  import type { Cluster, Logger, Producer, ProducerConfig } from 'kafkajs';

  export default function createProducer(
    settings: ProducerConfig & { cluster: Cluster; logger: Logger },
  ): Producer;
}

declare module 'kafkajs/src/protocol/encoder.js' {
  export default class Encoder {
    constructor(initialSize?: number);
    readonly buffer: Buffer;
    writeInt8(value: number): this;
    writeInt16(value: number): this;
    writeInt32(value: number): this;
    writeString(value: string | null): this;
    writeBytes(value: Buffer): this;
    writeUVarInt(value: number): this;
    writeUVarIntString(value: string): this;
  }
}

declare module 'kafkajs/src/protocol/error.js' {
  export function createErrorFromCode(code: number): Error;
}

declare module 'kafkajs/src/protocol/decoder.js' {
  export default class Decoder {
    constructor(buffer: Buffer);
    readInt16(): number;
    readInt32(): number;
    readInt64(): { toString(): string };
    readString(): string;
    readBytes(): Buffer | null;
    readArray<T>(read: () => T): T[];
    readUVarInt(): number;
    readUVarIntString(): string | null;
    forward(bytes: number): void;
  }
}

declare module 'kafkajs/src/protocol/requests/joinGroup/index.js' {
  const api: unknown;
  export default api;
}
