import type Encoder from 'kafkajs/src/protocol/encoder.js';

interface Exchange {
  readonly request: { readonly apiVersion: number; readonly encode: () => Promise<Encoder> };
  readonly response: {
    readonly decode: (bytes: Buffer) => Promise<unknown>;
    /** Throws the error that a decoded answer holds. */
    readonly parse: (answer: unknown) => Promise<unknown>;
  };
}

/** How KafkaJS describes one kind of request. It uses the highest version that the broker also knows. */
export interface Api<Params> {
  readonly versions: readonly (number | string)[];
  readonly protocol: (chosen: { version: number }) => (params: Params) => Exchange;
}

/** The exchange with a decoder of ours. KafkaJS still looks for error codes in what that gives. */
export function decodedBy(exchange: Exchange, decode: (bytes: Buffer) => unknown): Exchange {
  const response = { ...exchange.response, decode: (bytes: Buffer) => Promise.resolve(bytes).then(decode) };
  return { ...exchange, response };
}

export function encodedBy(exchange: Exchange, apiVersion: number, encode: () => Encoder): Exchange {
  return {
    ...exchange,
    request: { ...exchange.request, apiVersion, encode: () => Promise.resolve(encode()) },
  };
}
