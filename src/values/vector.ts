/** The typed array for each format of `t.vector`. */
export interface Vectors {
  float32: Float32Array;
  int8: Int8Array;
  /** Eight dimensions a byte. `padding` is how many low bits of the last byte are not part of the vector. */
  packedBit: Uint8Array & { padding?: number };
}

export type VectorFormat = keyof Vectors;

/** `dtype` is the first byte of the stored binary. */
export const VECTOR_FORMATS = {
  float32: { dtype: 0x27, array: Float32Array },
  int8: { dtype: 0x03, array: Int8Array },
  packedBit: { dtype: 0x10, array: Uint8Array },
} as const;
