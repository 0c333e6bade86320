/** The memory in use once the garbage is gone. It needs --expose-gc. */
export async function heldBytes() {
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc!();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
