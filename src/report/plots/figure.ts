import type { Pair } from '../../stats';

/** The first four are Okabe and Ito's, which stay apart for colour-blind readers. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#d55e00',
  green: '#009e73',
  purple: '#cc79a7',
  red: '#cf222e',
  ink: '#1f2328',
  grey: '#8c959f',
} as const;

const RAMP = ['#e69f00', '#5cb85c', '#1f9e89', '#31688e', '#482878'];

/** From light at the lowest τ to dark at the highest. `place` runs from 0 to 1. */
export function tauColour(place: number): string {
  return RAMP[Math.max(0, Math.min(RAMP.length - 1, Math.floor(place * RAMP.length)))];
}

export interface Measurement {
  x: number;
  y: number;
  /** One that is not finite is drawn right across the panel. */
  error?: number;
}

interface Drawn {
  colour: string;
  /** Its name in the legend. Layers may share one. */
  label?: string;
  /** With true, the axes are not stretched to hold it. */
  isBackdrop?: boolean;
}

export type Layer = Drawn &
  (
    | { kind: 'line'; points: Pair[]; dashed?: boolean; width?: number }
    /** Many small dots. A few far-flung ones may fall outside the axes. */
    | { kind: 'cloud'; points: Pair[] }
    | { kind: 'markers'; points: Measurement[]; shape?: 'circle' | 'rect' | 'diamond'; size?: number; hollow?: boolean }
    | { kind: 'band'; x: Pair; y: Pair }
  );

export interface Panel {
  yLabel: string;
  layers: Layer[];
  /** Values that the axis must reach. */
  yIncludes?: number[];
  /** Its height, relative to the others'. The default is 1. */
  share?: number;
}

/** Panels one above another, with a common x axis. */
export interface Figure {
  title: string;
  xLabel: string;
  panels: Panel[];
  xRange?: Pair;
  /** Keeps the ticks of x at whole numbers. */
  isCount?: boolean;
  /** Gives both axes one scale, as the complex plane needs. */
  isPlane?: boolean;
}

/** A short number, with a true minus sign. */
export function numberText(value: number, digits = 3): string {
  const rounded = Number(value.toPrecision(digits));
  const isExtreme = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e6);
  return (isExtreme ? rounded.toExponential().replace('+', '') : String(rounded)).replaceAll('-', '−');
}

export function rangeText([low, high]: Readonly<Pair>): string {
  return low < high ? `τ ${numberText(low, 2)}–${numberText(high, 2)}` : `τ = ${numberText(low)}`;
}
