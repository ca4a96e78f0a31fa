const ALIGNMENT = 64;

/** Hands out addresses in a program's memory, and remembers the tables that must be there before it runs. */
export class MemoryPlan {
  readonly tables: { address: number; bytes: Uint8Array }[] = [];

  constructor(public size = 0) {}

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
}
