/** Unknowns that are eliminated together, and the later ones that this joins to each other. */
export interface Elimination {
  pivots: number[];
  boundary: number[];
}

/**
 * An order of elimination that makes little fill: always an unknown with the fewest neighbours. The members of each
 * clique are neighbours. A round takes as many unknowns as do not touch, so a ring is halved again and again, and no
 * rounding error passes through more than log n steps of it.
 */
export function minimumDegree(size: number, cliques: number[][]): Elimination[] {
  const cliquesOf = Array.from({ length: size }, (): number[][] => []);
  for (const clique of cliques) for (const member of clique) cliquesOf[member].push(clique);
  const [isGone, seenAt, touchedIn] = [new Uint8Array(size), new Int32Array(size), new Int32Array(size)];
  let search = 0;
  const neighboursOf = (unknown: number): number[] => {
    const found: number[] = [];
    seenAt[unknown] = ++search;
    for (const clique of cliquesOf[unknown]) {
      for (const member of clique) {
        if (seenAt[member] !== search && !isGone[member]) found.push(member);
        seenAt[member] = search;
      }
    }
    return found;
  };
  const degrees = cliquesOf.map((_, unknown) => neighboursOf(unknown).length);

  const eliminate = (unknown: number, round: number): Elimination => {
    const [joined, absorbed] = [neighboursOf(unknown), new Set(cliquesOf[unknown])];
    isGone[unknown] = 1;
    for (const member of joined) {
      cliquesOf[member] = [...cliquesOf[member].filter((clique) => !absorbed.has(clique)), joined];
      degrees[member] = neighboursOf(member).length;
      touchedIn[member] = round;
    }
    // One that has no neighbour outside the new clique can follow at once, with no more fill.
    const followers = joined.filter((member) => degrees[member] === joined.length - 1);
    for (const member of followers) isGone[member] = 1;
    const boundary = joined.filter((member) => !isGone[member]);
    for (const member of boundary) degrees[member] -= followers.length;
    return { pivots: [unknown, ...followers], boundary };
  };

  const order: Elimination[] = [];
  for (let left = [...degrees.keys()], round = 1; left.length > 0; round++) {
    const least = left.reduce((fewest, unknown) => Math.min(fewest, degrees[unknown]), Infinity);
    for (const unknown of left) {
      if (degrees[unknown] === least && touchedIn[unknown] !== round) order.push(eliminate(unknown, round));
    }
    left = left.filter((unknown) => !isGone[unknown]);
  }
  return order;
}
