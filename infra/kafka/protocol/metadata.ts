/*
 * Asks for topics by name alone. To KafkaJS an empty list means every topic of the cluster, and an error in any one
 * partition fails the whole answer. Here a partition with no leader matters only to those who need that partition.
 */
import Encoder from 'kafkajs/src/protocol/encoder.js';
import { encodedBy, type Api } from './request.js';

/** From this version on, a request says whether it may create topics. */
const SAYS_CREATE = 4;

interface Params {
  readonly topics: readonly string[];
}

interface Answer {
  readonly topicMetadata: readonly object[];
}

function encode({ topics }: Params, version: number): Encoder {
  const encoder = new Encoder().writeInt32(topics.length);
  for (const topic of topics) encoder.writeString(topic);
  return version >= SAYS_CREATE ? encoder.writeInt8(0) : encoder;
}

export function ownMetadata(stock: Api<unknown>): Api<Params> {
  return {
    versions: stock.versions,
    protocol: (chosen) => (params) => {
      const { request, response } = encodedBy(stock.protocol(chosen)(params), chosen.version, () =>
        encode(params, chosen.version),
      );
      async function parse(answer: unknown): Promise<unknown> {
        const topics = (answer as Answer).topicMetadata.map((topic) => ({ ...topic, partitionMetadata: [] }));
        await response.parse({ topicMetadata: topics });
        return answer;
      }
      return { request, response: { ...response, parse } };
    },
  };
}
