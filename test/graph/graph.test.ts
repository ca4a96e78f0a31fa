import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Complex } from '../../src/graph/complex';
import { type Expressions, type Id, Kind } from '../../src/graph/expressions';
import { Graph, type Node } from '../../src/graph/graph';
import { interpret } from '../../src/graph/interpret';
import { Sequences } from '../../src/graph/sequences';
import { simplify } from '../../src/graph/simplify';
import { sparsityOf } from '../../src/graph/sparsity';
import { transpose } from '../../src/graph/transpose';

/** Simplifies what `build` makes of three inputs. Expressions are unique, so equal ones have the same id. */
function simplified(build: (graph: Graph, z: Node[]) => Node[]): {
  results: Id[];
  all: Id[];
  expressions: Expressions;
} {
  const graph = new Graph();
  const nodes = Int32Array.from(build(graph, [...graph.inputArray('z', 3)]));
  const { expressions, outputs } = simplify(graph, { nodes });
  return { results: outputs.nodes, all: [...Array(expressions.size).keys()], expressions };
}

describe('simplify', () => {
  test('turns differences of differences into a stencil', () => {
    const {
      results: [sum],
      expressions,
    } = simplified((g, [a, b, c]) => [g.subtract(g.subtract(c, b), g.subtract(b, a))]);
    expect([expressions.kindOf(sum), expressions.countOf(sum)]).toEqual([Kind.Sum, 3]);
    expect([0, 1, 2].map((k) => expressions.numbers[expressions.weightOf(sum, k)].re)).toEqual([1, -2, 1]);
  });

  test('finds equal products, however they were grouped', () => {
    const { results } = simplified((g, [a, b]) => [
      g.multiply(g.multiply(a, b), g.multiply(a, g.constant(6))),
      g.multiply(g.multiply(g.constant(2), b), g.multiply(g.power(a, 2), g.constant(3))),
      g.divide(g.multiply(g.power(a, 3), b), g.divide(a, g.constant(6))),
    ]);
    expect(new Set(results).size).toBe(1);
  });

  test('cancels terms, and a double conjugate', () => {
    const { results } = simplified((g, [a, b]) => [g.subtract(g.add(a, b), a), g.conjugate(g.conjugate(b)), b]);
    expect(new Set(results).size).toBe(1);
  });

  test('divides once by a value', () => {
    const { all, expressions } = simplified((g, [a, b, c]) => [g.divide(a, c), g.divide(b, g.power(c, 2))]);
    expect(all.filter((id) => expressions.kindOf(id) === Kind.Product && expressions.weightOf(id) < 0)).toHaveLength(1);
  });

  test('takes one exponential for a link and its inverse', () => {
    const { all, expressions } = simplified((g, [a]) => {
      const exponent = g.add(g.constant(0.5), g.multiply(g.constant(0, 1), a));
      return [g.apply('exp', exponent), g.apply('exp', g.negate(exponent))];
    });
    expect(all.filter((id) => expressions.kindOf(id) === Kind.Apply)).toHaveLength(1);
  });

  test('knows what is real', () => {
    const { results, expressions } = simplified((g, [a, b]) => [
      g.multiply(a, g.conjugate(a)),
      g.add(a, g.conjugate(a)),
      g.subtract(a, g.conjugate(a)),
      g.multiply(g.constant(0, 1), g.add(a, g.conjugate(a))),
      g.multiply(a, g.conjugate(b)),
    ]);
    expect(results.map((id) => expressions.isReal(id))).toEqual([true, true, false, false, false]);
  });
});

describe('transpose', () => {
  const pairing = (a: Complex[], b: Complex[]): number => a.reduce((sum, entry, i) => sum + entry.mul(b[i]).re, 0);

  test('keeps Re Σ u·v, through conjugates and divisions', () => {
    const g = new Graph();
    const [z, u, t] = ['z', 'u', 't'].map((name) => g.inputArray(name, 2));
    const mapped = Int32Array.of(
      g.subtract(g.multiply(g.apply('sin', z[0]), g.conjugate(u[1])), u[0]),
      g.conjugate(g.divide(g.add(u[0], g.multiply(u[1], g.constant(2, 3))), z[1])),
    );
    const vector = (seed: number): Complex[] => [1, 2].map((k) => new Complex(Math.sin(seed * k), Math.cos(seed + k)));
    const inputs = { z: vector(1), u: vector(2), t: vector(3) };
    const transposed = interpret(g, transpose(g, u, mapped, t), inputs);
    expect(pairing(transposed, inputs.u)).toBeCloseTo(pairing(interpret(g, mapped, inputs), inputs.t), 13);
  });

  test('refuses a map that is not linear', () => {
    const g = new Graph();
    const [u, t] = ['u', 't'].map((name) => g.inputArray(name, 1));
    expect(() => transpose(g, u, Int32Array.of(g.multiply(u[0], u[0])), t)).toThrow(/not linear/);
  });
});

test('sparsityOf lists the entries of one array that each output reads, and gives up on a dense row', () => {
  const g = new Graph();
  const [z, t] = ['z', 't'].map((name) => g.inputArray(name, 200));
  const local = Int32Array.of(g.add(g.multiply(z[9], t[0]), t[5]), z[1], g.subtract(g.add(t[2], t[3]), t[3]));
  const { expressions, outputs } = simplify(g, {
    local,
    dense: Int32Array.of(t.reduce((sum, node) => g.add(sum, node))),
  });
  expect(sparsityOf(expressions, outputs.local, 't')?.map((row) => row.toSorted())).toEqual([[0, 5], [], [2]]);
  expect(sparsityOf(expressions, outputs.dense, 't')).toBeUndefined();
});

test('sequences get the same number just where they are equal', () => {
  const check = (lists: number[][]): void => {
    const [sequences, seen] = [new Sequences(), new Map<string, number>()];
    for (const list of lists) {
      list.forEach((value) => sequences.push(value));
      const number = sequences.end();
      if (!seen.has(`${list}`)) seen.set(`${list}`, seen.size);
      expect(number).toBe(seen.get(`${list}`));
      expect(Array.from({ length: sequences.lengthOf(number) }, (_, k) => sequences.at(number, k))).toEqual(list);
    }
  };
  const lists = fc.array(fc.array(fc.integer({ min: -2, max: 2 }), { maxLength: 4 }), { minLength: 200 });
  fc.assert(fc.property(lists, check), { seed: 1, numRuns: 5 });
});
