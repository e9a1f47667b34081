/*
 * Values as bytes, for the journal. Histograms of classes are doubles that hold small counts, and they are most of
 * what crosses the store in a fit. So an array of doubles is written as the narrowest integers that give it back.
 */
import { DefaultDeserializer, DefaultSerializer } from 'node:v8';

declare module 'v8' {
  // Node documents both, and its types lack them.
  interface DefaultSerializer {
    _writeHostObject(view: ArrayBufferView): void;
  }
  interface DefaultDeserializer {
    _readHostObject(): ArrayBufferView;
  }
}

function narrowed(values: Float64Array): ArrayBufferView | undefined {
  let bits = 0;
  for (let at = 0; at < values.length; at++) {
    if (!Object.is(values[at] >>> 0, values[at])) return undefined;
    bits |= values[at];
  }
  if (bits >>> 8 === 0) return new Uint8Array(values);
  return bits >>> 16 === 0 ? new Uint16Array(values) : new Uint32Array(values);
}

class Packer extends DefaultSerializer {
  override _writeHostObject(view: ArrayBufferView): void {
    const narrow = view instanceof Float64Array ? narrowed(view) : undefined;
    this.writeUint32(narrow ? 1 : 0);
    super._writeHostObject(narrow ?? view);
  }
}

class Unpacker extends DefaultDeserializer {
  override _readHostObject(): ArrayBufferView {
    const isNarrowed = this.readUint32() === 1;
    const view = super._readHostObject();
    return isNarrowed ? new Float64Array(view as Uint32Array) : view;
  }
}

/** `value` must survive `structuredClone`. */
export function pack(value: unknown): Uint8Array {
  const packer = new Packer();
  packer.writeHeader();
  packer.writeValue(value);
  return packer.releaseBuffer();
}

export function unpack(bytes: Uint8Array): unknown {
  const unpacker = new Unpacker(bytes);
  unpacker.readHeader();
  return unpacker.readValue();
}
