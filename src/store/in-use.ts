/** The blobs, images and checkpoints that were read or written lately. A record that names them may be on its way. */
export class InUse {
  private readonly times = new Map<string, number>();

  note(hash: string): void {
    this.times.set(hash, performance.now());
  }

  has(hash: string): boolean {
    return this.times.has(hash);
  }

  forgetOlderThan(ms: number): void {
    const earliest = performance.now() - ms;
    for (const [hash, time] of this.times) if (time <= earliest) this.times.delete(hash);
  }
}
