const ALIGNMENT = 64;

/** Hands out addresses in a program's memory, and remembers the tables that must be there before it runs. */
export class MemoryPlan {
  constructor(
    public size = 0,
    readonly tables: { address: number; bytes: Uint8Array }[] = [],
  ) {}

  allocate(bytes: number): number {
    const address = this.size;
    this.size += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    return address;
  }

  table(data: ArrayBufferView): number {
    const address = this.allocate(data.byteLength);
    this.tables.push({ address, bytes: new Uint8Array(data.buffer, data.byteOffset, data.byteLength) });
    return address;
  }

  /** Copies the tables into an instance's memory. */
  fill(doubles: Float64Array): void {
    const memory = new Uint8Array(doubles.buffer, doubles.byteOffset, doubles.byteLength);
    for (const { address, bytes } of this.tables) memory.set(bytes, address);
  }
}
