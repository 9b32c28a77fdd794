interface BufferClass {
  isBuffer(value: unknown): value is Uint8Array;
  from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

const nodeBuffer = (): BufferClass | undefined => (globalThis as { Buffer?: BufferClass }).Buffer;

/** A copy, because a small Buffer is a view of a pool that holds other data too. */
export const reduceBuffer = (value: unknown): Uint8Array | undefined =>
  ArrayBuffer.isView(value) && nodeBuffer()?.isBuffer(value) ? new Uint8Array(value) : undefined;

/** Where there is no `Buffer`, as in a browser, the bytes stay a `Uint8Array`. */
export const reviveBuffer = (bytes: Uint8Array): Uint8Array =>
  nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.byteLength) ?? bytes;
