const closures: (() => number)[] = [];
for (let i = 0; i < 3; i++) closures.push(() => i);
for (var j = 0; j < 3; j++) closures.push(() => j);
for (const k of [7, 8])
  closures.push(function () {
    return k;
  });
console.log(
  closures.map((f) => f()),
  closures[0] === closures[0],
  closures[3] === closures[4],
);

outer: for (let a = 0; a < 4; a++) {
  let b = 0;
  do {
    if (b === 2) continue outer;
    if (a === 3) break outer;
    block: {
      if (a === b) break block;
      console.log(a, b);
    }
  } while (++b < 9);
}

function leave(way: number): string {
  let trail = "";
  for (let i = 0; i < 2; i++) {
    try {
      try {
        if (way === 0) continue;
        if (way === 1) break;
        if (way === 2) return trail + "r";
        if (way >= 3) throw way;
      } finally {
        trail += "f";
        if (way === 4) return trail + "o";
      }
    } catch (error) {
      trail += `c${error}`;
    } finally {
      trail += "g";
    }
  }
  return trail;
}
console.log([0, 1, 2, 3, 4].map(leave));

function parity(n: number): string {
  const even = (k: number): boolean => k === 0 || odd(k - 1);
  const odd = (k: number): boolean => k !== 0 && even(k - 1);
  function named() {
    return n;
  }
  return `${even(n)} ${named === named} ${[named].includes(named)}`;
}
const makeConstant = () => () => 1;
console.log(parity(10), parity(7), makeConstant() === makeConstant());

try {
  console.log(early());
} catch (error) {
  console.log(error instanceof ReferenceError);
}
const late = [1];
function early() {
  return late;
}
function jumped(key: number) {
  switch (key) {
    case 0:
      let inner = "set";
    case 1:
      try {
        return inner;
      } catch (error) {
        return (error as Error).name;
      }
  }
}
console.log(early(), jumped(0), jumped(1), jumped(2));

const sum = (first = 1, ...others: number[]): number => others.reduce((a, b) => a + b, first);
console.log(sum(), sum(undefined, 2), sum(...[1, 2, 3], 4, ...late), sum.length);
const compose =
  <A, B, C>(f: (b: B) => C, g: (a: A) => B) =>
  (a: A): C =>
    f(g(a));
const count = (n: number, then: (total: number) => string): string =>
  n === 0 ? then(0) : count(n - 1, (total) => then(total + n));
console.log(
  compose(String, (n: number) => n + 1)(1),
  compose((s: string) => s.length, String)(1000),
  count(20, (total) => `=${total}`),
);

function table(n: number) {
  const grid = Array.from({ length: n }, () => new Array<number>(n).fill(0));
  const state = { steps: 0, log: [] as string[], best: { value: 0 } };
  let [previous, current] = [[1], [1]];
  for (let row = 0; row < n; row++) {
    for (let column = 0; column <= row; column++)
      grid[row][column] = column === 0 ? 1 : grid[row - 1][column - 1] + grid[row - 1][column];
    state.steps++;
    state.log.push(`row ${row}`);
    state.best.value = Math.max(...grid[row]);
    current[row] = previous.length;
    [previous, current] = [current, previous];
  }
  return { grid, state, previous };
}
console.log(table(5));

const memo: number[] = [0, 1];
const fibonacci = (n: number): number => (memo[n] ??= fibonacci(n - 1) + fibonacci(n - 2));
function queens(n: number): number[][] {
  const [columns, found] = [[] as number[], [] as number[][]];
  const isSafe = (column: number) =>
    columns.every((other, row) => other !== column && Math.abs(other - column) !== columns.length - row);
  function place(): void {
    if (columns.length === n) found.push([...columns]);
    for (let column = 0; column < n; column++) {
      if (!isSafe(column)) continue;
      columns.push(column);
      place();
      columns.pop();
    }
  }
  place();
  return found;
}
const stack = [1, 2, 3];
stack.push(stack.pop()! * stack.pop()!);
const doubled = [1, 2].reduce((all, n) => {
  all.push(n, n);
  return all;
}, [] as number[]);
console.log(fibonacci(70), queens(5).length, stack, doubled);
console.log(void 0, (1, 2), !"", !!"0", null ?? 0, 0 || "x", 1 && null);

const FIRST = 10;
const LETTER = "p";
enum Counted {
  A = FIRST,
  B,
}
enum Lettered {
  A = LETTER,
}
const none = [0];
let taken,
  turns = 0;
for (; ([taken] = none);) if (++turns > 2) break;
console.log(Counted, Counted.B, Lettered, taken, turns);
