// Loops that see their own writes, and closures over variables that come later.

function sums() {
  let list = [1, 2];
  list = [...list, 3];
  for (const [i, item] of list.entries()) if (i + 1 < list.length) list[i + 1] += item;
  for (const item of list) if (item === 6) list.push(0);
  let fields: any = {};
  fields = { a: 1, b: 2 };
  for (const key in fields) console.log(key, delete fields.b);
  return list;
}
console.log(sums());

for (let i = 0, first = () => i; i < 2; i++) console.log(first());

const shadowed = [1];
try {
  for (const shadowed of shadowed as any) console.log(shadowed);
} catch (error) {
  console.log((error as Error).name, shadowed);
}

function grammar() {
  const lazy = (make: () => (text: string) => string) => (text: string) => make()(text);
  const sum = lazy(() => term);
  const term = (text: string): string => (text.length > 3 ? text : sum(`${text}x`));
  return sum;
}
console.log(grammar()("a"));

const table: Record<string, any> = {};
for (const key of ["a", "b"]) (table[key] ??= {})[key + key] = 1;
console.log(
  `${table}`,
  table.hasOwnProperty("a"),
  Object.prototype.hasOwnProperty.call(table, "c"),
  table,
  typeof Math,
);

const countDown = (n: number, seen: number[]): number[] =>
  n === 0 ? seen : countDown(n - 1, [...seen, n].slice(-200));
const [kept] = [countDown(300, [])];
console.log(kept.length, kept.with(150, 0.5).slice(126, 152).join(), [...kept, ...kept.map(String)].slice(198, 202));
