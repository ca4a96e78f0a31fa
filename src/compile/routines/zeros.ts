/** Finds the lines of a matrix that are zero in every lane, so that a product can leave them out. */
import type { Int } from '../values';
import * as complex from './complex';
import type { Matrix, Range } from './elimination';

/** Lines are marked so many at a time, so that the runs between zeros fill whole tiles. */
const GROUP = 4;

/** Marks each group of `lines` in which some entry is not zero. A line has `depth` entries, and a NaN counts. */
export function markOccupied(marks: Matrix, lines: Range, depth: Int, entryAt: (line: Int, p: Int) => Int): void {
  const { code } = marks;
  const markGroup = (first: Int): void => {
    const total = code.variable(0);
    code.loop(first, first.add(GROUP).min(lines[1]), (line) =>
      code.loop(0, depth, (p) => total.set(total.get().add(complex.magnitude(complex.load(code, entryAt(line, p)))))),
    );
    code.storeInt(marks.at(0, first), total.get().equal(0).not().any());
  };
  code.loop(lines[0], lines[1], markGroup, GROUP);
}

/** Writes code that runs for each unbroken stretch of marked `lines`. */
export function forEachRun(marks: Matrix, lines: Range, write: (run: Range) => void): void {
  const { code } = marks;
  const limit = code.int(lines[1]);
  code.walk(lines[0], limit, (first) => {
    const end = code.intVariable(first);
    code.walk(first, limit, (line) => {
      // A step of `limit` leaves the loop.
      const step = code.intVariable(limit);
      code.when(code.loadInt(marks.at(0, line)), () => {
        end.set(line.add(GROUP).min(limit));
        step.set(GROUP);
      });
      return step.get();
    });
    code.when(first.less(end.get()), () => write([first, end.get()]));
    return end.get().sub(first).add(GROUP);
  });
}
