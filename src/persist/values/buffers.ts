interface BufferClass {
  isBuffer(value: unknown): value is Uint8Array;
  from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

const nodeBuffer = (): BufferClass | undefined => (globalThis as { Buffer?: BufferClass }).Buffer;

export const isBuffer = (value: unknown): boolean => !!nodeBuffer()?.isBuffer(value);

/** Where there is no `Buffer`, as in a browser, the bytes stay a `Uint8Array`. */
export const reviveBuffer = (bytes: Uint8Array): Uint8Array =>
  nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.byteLength) ?? bytes;
