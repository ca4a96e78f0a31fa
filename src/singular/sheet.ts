// A real line and its paths sweep out a surface. By the argument principle, an operand winds round the edge of a cell of
// that surface once for each of its zeros inside.
import type { Complex } from '../graph/complex';
import { examineCut, examineZero } from './examine';
import { type Findings, TIME_PRECISION } from './findings';
import type { Line } from './lines';
import { type Path, REAL_STAGE } from './paths';
import { between, directionOf, distance, type Point } from './points';
import { examineStumble } from './stumbles';
import type { Gauge, Survey } from './survey';
import { isUnresolved, offsetOf, turnsOf } from './winding';
import { zeroInLine } from './zeros';

/**
 * Halvings of an edge, or of a cell in one direction. A long flow draws a whole thimble out of a tiny stretch of the
 * line. What is unresolved after this many is a tear in the surface, and a chord bridges it.
 */
const MOST_SPLITS = 28;
/** Halvings on the surface before a search in the complex line takes over. */
const FEWEST_SPLITS = 10;
/** A zero that Newton's method finds further off than this many times the cell's size is not the cell's. */
const NEWTON_REACH = 2;
/** No strip gets more of the work, so that an operand which oscillates in a far tail cannot take it all. */
const STRIP_SHARE = 1 / 4;

/** A little off the true middle, where a model of round numbers would put a zero on the edge, in neither half. */
function halfway(a: number, b: number): number {
  return Math.min(a, b) + 0.500141421 * Math.abs(b - a);
}

interface Spot {
  place: number;
  stage: number;
  z: Point;
  values: Complex[];
}

interface Cell {
  places: [number, number];
  stages: [number, number];
  splits: { places: number; stages: number };
}

export class Sheet {
  private readonly columns = new Map<number, { path: Path; spots: Map<number, Spot> }>();
  /** Edges are shared, and a cut on one is examined once. */
  private readonly seenCuts = new Set<string>();
  /** Paths that end at the cut, and have not been looked at. */
  private readonly stumbling: Path[] = [];
  private limit = 0;

  constructor(
    private readonly survey: Survey,
    private readonly findings: Findings,
    private readonly gauge: Gauge,
    private readonly line: Line,
    private readonly tau: number,
  ) {}

  /** Searches strip by strip, from the samples outwards, until the survey has spent `limit`. */
  search(limit: number): void {
    const { survey } = this;
    const { places } = this.line;
    const strips = places.slice(1).map((end, i): [number, number] => [places[i], end]);
    strips.sort(([a, b], [c, d]) => Math.abs(a + b) - Math.abs(c + d));
    for (const strip of strips) {
      if (survey.spent >= limit || !this.gauge.operands.some((operand) => this.findings.isOpen(operand))) return;
      this.limit = Math.min(limit, survey.spent + STRIP_SHARE * survey.allowance);
      const paths = [...strip, halfway(...strip)].map((place) => this.column(place).path);
      if (paths.every((path) => path.isReal)) continue;
      const searchStages = (...stages: Cell['stages']): void =>
        this.searchCell({ places: strip, stages, splits: { places: 0, stages: 0 } });
      const lifts = (path: Path): boolean => distance(path.at(REAL_STAGE), path.at(0), survey.widths) > 0;
      if (paths.some(lifts)) searchStages(REAL_STAGE, 0);
      if (this.tau > 0 && paths.some((path) => path.lastStage > 0)) searchStages(0, survey.paths.steps);
      this.examineStumbles(limit);
    }
  }

  /** The edges have been halved wherever a path comes near a zero, so those that stumble there are known. */
  private examineStumbles(limit: number): void {
    const { survey, findings, gauge } = this;
    for (const path of this.stumbling.splice(0).sort((a, b) => a.lastStage - b.lastStage)) {
      if (survey.spent < limit) examineStumble(survey, findings, gauge, path, this.timeAt(path.lastStage));
    }
  }

  private searchCell(cell: Cell): void {
    if (this.survey.spent >= this.limit) return;
    const { places, stages, splits } = cell;
    const [[left, right], [bottom, top]] = [places, stages];
    const corners = [this.spot(left, bottom), this.spot(right, bottom), this.spot(right, top), this.spot(left, top)];
    const isStrip = splits.places + splits.stages === 0;
    const windings = this.gauge.operands.map(() => 0);
    corners.forEach((corner, i) => this.follow(corner, corners[(i + 1) % corners.length], windings, isStrip, 0));
    const tau = this.timeAt(bottom);
    const wound = [...windings.keys()].filter(
      (i) => windings[i] && this.findings.wants(this.gauge.operands[i], 'zero', tau),
    );
    if (wound.length === 0) return;

    const isTimed = top <= 0 || top - bottom <= TIME_PRECISION * top || splits.stages >= MOST_SPLITS;
    const side = (a: number, b: number): number => distance(corners[a].z, corners[b].z, this.survey.widths);
    const isWide = side(0, 1) + side(2, 3) > side(1, 2) + side(3, 0);
    const needsNarrowing = isWide && splits.places < MOST_SPLITS;
    if (isTimed && !needsNarrowing && splits.places + splits.stages >= FEWEST_SPLITS) {
      return wound.forEach((index) => this.examineCell(corners, index, tau));
    }
    const across = needsNarrowing ? 'places' : 'stages';
    const [low, high] = cell[across];
    const part = { ...cell, splits: { ...splits, [across]: splits[across] + 1 } };
    this.searchCell({ ...part, [across]: [low, halfway(low, high)] });
    this.searchCell({ ...part, [across]: [halfway(low, high), high] });
  }

  /** Adds each operand's turns along an edge to `windings`. */
  private follow(from: Spot, to: Spot, windings: number[], withCuts: boolean, depth: number): void {
    const { operands } = this.gauge;
    const middle = this.middleOf(from, to);
    const isCoarse = (): boolean =>
      operands.some(
        (operand, i) =>
          isUnresolved(operand.shape, from.values[i], middle.values[i], to.values[i]) && this.findings.isOpen(operand),
      );
    const refines = depth < MOST_SPLITS && this.survey.spent < this.limit && isCoarse();
    const followHalf = (a: Spot, b: Spot): void => {
      if (refines) return this.follow(a, b, windings, withCuts, depth + 1);
      for (let i = 0; i < operands.length; i++) {
        const turns = this.turns(i, a, b);
        windings[i] += turns;
        if (turns && withCuts) this.examineEdge(i, ...(turns > 0 ? ([a, b] as const) : ([b, a] as const)));
      }
    };
    followHalf(from, middle);
    followHalf(middle, to);
  }

  /** Looks at the place where an edge passes an operand's cut. */
  private examineEdge(index: number, from: Spot, to: Spot): void {
    const operand = this.gauge.operands[index];
    const time = (): number => this.timeAt(Math.min(this.stageReached(from), this.stageReached(to)));
    const isWanted = (): boolean => this.findings.wants(operand, 'cut', time());
    const key = `${index} ${from.place} ${from.stage}`;
    if (!isWanted() || this.seenCuts.has(key) || this.survey.spent >= this.limit) return;
    this.seenCuts.add(key);
    for (let depth = 0; depth < FEWEST_SPLITS; depth++) {
      const middle = this.middleOf(from, to);
      if (this.turns(index, from, middle)) to = middle;
      else if (this.turns(index, middle, to)) from = middle;
      else return;
    }
    if (isWanted()) this.findings.add(operand, 'cut', time(), examineCut(this.survey, operand, from.z, to.z));
  }

  /** Looks at an operand's zero in a small cell. There is none if it wound round a pole of its own, or jumped. */
  private examineCell(corners: Spot[], index: number, tau: number): void {
    const { survey, gauge } = this;
    if (survey.spent >= this.limit) return;
    const operand = gauge.operands[index];
    // The operand changes along this diagonal, which is therefore transverse to its zeros.
    const change = (corner: number): number =>
      corners[corner].values[index].sub(corners[corner + 2].values[index]).abs();
    const diagonal = change(0) > change(1) ? 0 : 1;
    const [a, b] = [corners[diagonal].z, corners[diagonal + 2].z];
    const direction = directionOf(a, b, survey.widths);
    const size = Math.max(...corners.map(({ z }) => distance(a, z, survey.widths)));
    const offset = (z: Point): Complex => offsetOf(operand.shape, gauge.at(z)[index]);
    const zero = zeroInLine(offset, between(a, b, 1 / 2), direction, NEWTON_REACH * size);
    if (zero) this.findings.add(operand, 'zero', tau, examineZero(survey, operand, zero, direction));
  }

  private turns(index: number, from: Spot, to: Spot): number {
    return turnsOf(this.gauge.operands[index].shape, from.values[index], to.values[index]);
  }

  private timeAt(stage: number): number {
    return stage > 0 ? (this.tau * stage) / this.survey.paths.steps : 0;
  }

  private stageReached({ place, stage }: Spot): number {
    return Math.min(stage, this.column(place).path.lastStage);
  }

  private middleOf(a: Spot, b: Spot): Spot {
    if (a.place === b.place) return this.spot(a.place, halfway(this.stageReached(a), this.stageReached(b)));
    return this.spot(halfway(a.place, b.place), a.stage);
  }

  private column(place: number): { path: Path; spots: Map<number, Spot> } {
    let column = this.columns.get(place);
    if (!column) {
      const { origin, direction } = this.line;
      const x = origin.map((part, i) => part + place * direction[i]);
      this.columns.set(place, (column = { path: this.survey.pathOf(x, this.tau), spots: new Map() }));
      if (column.path.stumbles) this.stumbling.push(column.path);
    }
    return column;
  }

  private spot(place: number, stage: number): Spot {
    const { path, spots } = this.column(place);
    let spot = spots.get(stage);
    if (!spot) {
      const z = path.at(stage);
      spots.set(stage, (spot = { place, stage, z, values: this.gauge.at(z) }));
    }
    return spot;
  }
}
