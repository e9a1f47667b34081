import { randomStream, uniformAt } from '../random.js';
import { BELL_REACH } from './hp.js';
import type { Dimension } from './space.js';

/** The random numbers of one trial. They follow from the seed and its number alone, so a search can be resumed. */
export class Draws {
  private readonly stream: number;
  private position = 0;

  constructor(seed: number, trial: number) {
    this.stream = randomStream(seed, trial);
  }

  uniform(): number {
    return uniformAt(this.stream, this.position++);
  }

  /** A standard normal number, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** A position drawn from the dimension's prior. */
  prior({ axis }: Dimension): number {
    return axis?.isBell ? Math.max(0, Math.min(1, 0.5 + this.normal() / (2 * BELL_REACH))) : this.uniform();
  }

  /** An index, with chances that sum to 1. */
  among(chances: readonly number[]): number {
    let left = this.uniform();
    const index = chances.findIndex((chance) => (left -= chance) < 0);
    return index < 0 ? chances.length - 1 : index;
  }
}
