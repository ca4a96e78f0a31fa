// What makes `maxTime` hold where the least that warm-up needs is more than there is time for.
import { InputError } from '../errors';
import type { Problem } from '../model/problem';
import { OutOfTime } from '../warmup/budget';
import type { Limits } from './options';

/** Seconds past the limit. A small model gets through warm-up within them, and there is time left to end the run. */
const GRACE = 1;
/** A run is never refused for less compiling than this. */
const BRIEF = 2;
/** For each of a problem's `operations`, on a fast machine: its derivatives and its first kernel. */
const COMPILE_SECONDS = 3e-6;
/** The first kernel takes at least this share of the time that the derivatives took, and a later one this many times the first's. */
const RELATIVE = { first: 0.7, later: 2.5 };
/** A large model is slow to take a last sample and to write its result. That is about this many times its first kernel's time. */
const ENDING = 1;

export class TimeLimit {
  /** On the clock of `performance.now`. */
  readonly deadline: number;
  private firstKernel: number | undefined;

  constructor(private readonly seconds = Infinity) {
    this.deadline = performance.now() + 1000 * seconds;
  }

  /** Whether warm-up and burn-in must end, wherever they are. */
  get isUp(): boolean {
    return this.left < ENDING * (this.firstKernel ?? 0) - GRACE;
  }

  private get left(): number {
    return (this.deadline - performance.now()) / 1000;
  }

  refuseIfTooLarge({ operations }: Problem): void {
    this.refuseUnlessTimeFor(COMPILE_SECONDS * operations);
  }

  /** Compiles the derivatives, which shows this machine's speed. */
  async derivatives<Value>(compile: () => Promise<Value>): Promise<Value> {
    const { left } = this;
    const value = await compile();
    if (left < Infinity) this.refuseUnlessTimeFor(RELATIVE.first * (left - this.left));
    return value;
  }

  /** Compiling cannot be interrupted, so what warm-up can do without is begun only if it should be done in time. */
  async optional<Value>(compile: () => Promise<Value>): Promise<Value> {
    if (RELATIVE.later * (this.firstKernel ?? 0) > this.left + GRACE) throw new OutOfTime();
    return compile();
  }

  async kernel<Value>(compile: () => Promise<Value>, canDoWithout: boolean): Promise<Value> {
    const began = performance.now();
    const value = await (canDoWithout ? this.optional(compile) : compile());
    this.firstKernel ??= (performance.now() - began) / 1000;
    return value;
  }

  private refuseUnlessTimeFor(compiling: number): void {
    if (compiling <= Math.max(BRIEF, this.left)) return;
    const total = Math.ceil(this.seconds - this.left + compiling);
    throw new InputError(
      `compiling this model takes ${total} s or more, which is past the time limit: raise --max-time`,
    );
  }
}

/** What is left of the limit if setting up took all of it: the run then does the least that gives a result. */
const LEAST_SECONDS = 0.01;

/** The limits, with the seconds that were `spent` before the run taken off. */
export function lessTime<Options extends Limits>(options: Options, spent: number): Options {
  const { maxTime } = options;
  return maxTime === undefined
    ? options
    : { ...options, maxTime: Math.max(maxTime - spent, Math.min(maxTime, LEAST_SECONDS)) };
}
