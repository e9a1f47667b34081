import { SlidingCount } from './aggregator.js';

export class DistinctCount extends SlidingCount {
  private readonly repeats = new Map<number, number>();

  protected override clear(): void {
    this.repeats.clear();
  }

  protected override change(value: number, sign: number): void {
    const repeats = (this.repeats.get(value) ?? 0) + sign;
    if (repeats === 0) this.repeats.delete(value);
    else this.repeats.set(value, repeats);
  }

  protected override result(): number {
    return this.repeats.size;
  }
}
