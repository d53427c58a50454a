const show = (value: unknown): string => JSON.stringify(value) ?? "nothing";
const lists: any[][] = [
  [],
  [3, 1, 2],
  ["b", undefined, null, "a", 10, 9],
  [1, , 3],
  [[1, [2]], [], 4],
  [NaN, 0, -0],
  [true, false],
];
for (const list of lists) {
  console.log(
    list,
    list.length,
    list.join("-"),
    `${list}`,
    show(list.map((x, i) => [x, i])),
    show(list.filter(Boolean)),
    show(list.flat()),
    show(list.flat(9)),
    show(list.flatMap((x) => [x, x])),
  );
  console.log(
    list.find((x) => x > 1),
    list.findIndex((x) => x === undefined),
    list.findLast((x) => x),
    list.findLastIndex((x) => !x),
    list.some((x) => x === undefined),
    list.every((x) => x),
    list.includes(NaN),
    list.includes(undefined),
    list.indexOf(undefined),
    list.lastIndexOf(3),
  );
  console.log(
    list.toSorted(),
    list.toReversed(),
    [...list].sort().reverse(),
    list.concat(1, [2, [3]]),
    list.reduce((text, x) => text + x, ""),
    list.reduceRight((text, x) => text + x, ""),
    Object.keys(list),
    [...list.entries()].length,
    Array.from(list.keys()),
  );
  for (const i of [undefined, 0, 1, -1, 1.5, 9, -9] as any[]) {
    const copy = list.slice();
    console.log(
      list[i],
      list.at(i),
      list.slice(i),
      list.slice(0, i),
      list.toSpliced(i),
      list.toSpliced(1, i, "x"),
      copy.splice(i, 1, 7, 8),
      copy.length,
      list.indexOf(3, i),
      list.lastIndexOf(3, i),
      list.slice().fill(0, i),
      list.slice().copyWithin(i, 1),
    );
  }
  try {
    console.log(
      list.reduce((a, b) => a + b),
      list.with(2, "w"),
    );
  } catch (error) {
    console.log((error as Error).name);
  }
}
console.log(
  Array.from({ length: 3 }, (_, i) => i * i),
  Array.from("héllo"),
  Array.of(7),
  new Array(3),
  Array(1, 2),
  new Array(2).fill("x"),
  Array.isArray([]),
  Array.isArray("a"),
  Array.from({ length: 2, 0: "z" }),
);

const odd: any[] = [1, 2];
odd[5] = 6;
odd[-1] = "minus";
odd[0.5] = { half: true };
odd[-1] += "!";
console.log(odd, odd.length, odd[-1], odd[3], 3 in odd, (-1) in odd, Object.keys(odd));
odd.length = 1;
odd.reverse();
console.log(odd);

function large(count: number) {
  const [numbers, objects, queue] = [[] as number[], [] as { n: number }[], [0] as any[]];
  for (let i = 0; i < count; i++) {
    numbers.push(i / 2);
    objects.push({ n: i });
  }
  for (let i = 0; i < count; i += 7) {
    numbers[i] = -i;
    objects[count - 1 - i] = { n: numbers[i] };
  }
  let sum = 0;
  for (let i = 0; i < count; i++) {
    queue.push(`${i}`, [i]);
    sum += Number(queue.shift());
  }
  while (queue.length > 3) sum += Number(queue.pop());
  console.log(
    sum,
    queue,
    numbers.reduce((a, b) => a + b),
    objects.reduce((a, { n }) => a + n, 0),
    numbers[count],
    objects.at(-1),
  );
  return numbers;
}
console.log(large(5), large(130), large(600).length);

// A comparator can tell which sort it is given to.
let seed = 1;
const next = (): number => (seed = (seed * 48271) % 2147483647);
for (const count of [2, 10, 63, 64, 200, 700]) {
  for (const shape of [
    (i: number) => next() % 50,
    (i: number) => (i % 97) * 3 + (i >> 6),
    (i: number) => (next() % 20 === 0 ? next() % count : -i),
  ]) {
    const items = Array.from({ length: count }, (_, i) => ({ key: shape(i), i }));
    let trace = 0;
    const sorted = items.toSorted((a, b) => ((trace = (trace * 31 + a.i * 7 + b.i) % 1000003), a.key > b.key ? 1 : -1));
    const shuffled = items.toSorted(() => (next() % 3) - 1);
    console.log(
      count,
      trace,
      [sorted, shuffled].map((all) => all.reduce((hash, { i }) => (hash * 31 + i) % 1000003, 0)),
    );
  }
}

const backwards = (text?: string) => text?.split(",").reverse();
const ordered = (all?: number[]) => all?.slice().sort().reverse()[0];
function inPlace(isThere: boolean) {
  const all = isThere ? [2, 3, 1] : undefined;
  all?.sort().reverse();
  return all;
}
console.log(backwards(), backwards("a,b"), ordered(), ordered([1, 3, 2]), inPlace(true), inPlace(false));
