import type { Engine } from '../compile/targets/engine';
import type { Chain, JobResult } from '../sampler/jobs';
import type { Accumulator } from '../stats';
import type { HandOver } from '../warmup/hand-over';

/** What a run settles before warm-up. To repeat or resume it, pass all of this back as options. */
export interface Identity {
  seed: number;
  shard: number;
  chains: number;
  engine: Engine;
}

/** With the settings and the samples so far, this is all that sampling needs to go on, bit for bit. */
export interface Checkpoint {
  chains: Chain[];
  /** The number of trajectories per chain at which the samples are next looked at, to see if they suffice. */
  nextLook: number;
  /** The number at which the precision wanted was first met, or zero. */
  preciseSince: number;
}

/** A stretch of all chains. Each has the same number of samples, which may be none. */
export interface Round {
  rows: Float64Array[];
  configurations: Float64Array[];
}

/** Where a run's work is kept. The run does no I/O itself. An error thrown here stops it. */
export interface Recorder {
  identify(identity: Identity): void;
  /**
   * Warm-up is a fixed sequence of pure jobs, each at most seconds long. It resumes by replaying their results:
   * `recall` is asked for each in turn, by a hash of the job's inputs, and what it lacks is done and remembered.
   */
  recall(key: string): JobResult | undefined;
  remember(key: string, result: JobResult): void;
  /** The settings and their evidence are final. A resumed run may have gathered evidence that it lacked. */
  settle(handOver: HandOver): void;
  /** The chains are burnt in, and what warm-up remembered is no longer needed. */
  begin(checkpoint: Checkpoint): void;
  /** Called a few times a second, with the state that follows these samples. */
  append(round: Round, checkpoint: Checkpoint): void;
  /** The run has ended or been interrupted: make this state durable. */
  finish(checkpoint: Checkpoint): void;
}

/** A run that is past its warm-up. Its settings come with the options. */
export interface Resumption {
  checkpoint: Checkpoint;
  /** Holds every sample up to the checkpoint. */
  accumulator: Accumulator;
}
