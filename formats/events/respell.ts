import type { Received } from '../../infra/kafka/messages.js';
import { EventDecoder, framingOf, type Decoded, type Decoding } from './decoder.js';

export type Respell = (messages: readonly Received[]) => Promise<Received[]>;

/** Replaces each value in Confluent's framing by what `spell` makes of its row, if it makes anything. */
export function framedRespeller(settings: Decoding, spell: (row: Decoded) => string | undefined): Respell {
  const decoder = new EventDecoder(settings);
  return async (messages) => {
    const framed = messages.filter(framingOf);
    const texts = new Map((await decoder.decode(framed)).map((row, i) => [framed[i], spell(row)]));
    return messages.map((message) => {
      const text = texts.get(message);
      return text === undefined ? message : { ...message, value: Buffer.from(text) };
    });
  };
}
