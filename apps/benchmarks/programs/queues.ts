// Jobs wait in a banker's queue, and then in a leftist heap. Both are persistent and generic.

type List<T> = { readonly head: T; readonly tail: List<T> } | null;

function reverse<T>(list: List<T>): List<T> {
  let result: List<T> = null;
  for (let at = list; at; at = at.tail) result = { head: at.head, tail: result };
  return result;
}

class Queue<T> {
  constructor(
    private readonly front: List<T> = null,
    private readonly back: List<T> = null,
    readonly size: number = 0,
  ) {}

  enqueue(item: T): Queue<T> {
    return new Queue(this.front, { head: item, tail: this.back }, this.size + 1);
  }

  dequeue(): [T, Queue<T>] {
    if (this.front) return [this.front.head, new Queue(this.front.tail, this.back, this.size - 1)];
    if (!this.back) throw new RangeError("The queue is empty.");
    return new Queue(reverse(this.back), null, this.size).dequeue();
  }
}

type Heap<T> = { readonly rank: number; readonly item: T; readonly left: Heap<T>; readonly right: Heap<T> } | null;
type Compare<T> = (a: T, b: T) => number;

function merge<T>(a: Heap<T>, b: Heap<T>, compare: Compare<T>): Heap<T> {
  if (!a || !b) return a ?? b;
  if (compare(a.item, b.item) > 0) return merge(b, a, compare);
  const merged = merge(a.right, b, compare);
  const [left, right] = (a.left?.rank ?? 0) >= (merged?.rank ?? 0) ? [a.left, merged] : [merged, a.left];
  return { rank: (right?.rank ?? 0) + 1, item: a.item, left, right };
}

function insert<T>(heap: Heap<T>, item: T, compare: Compare<T>): Heap<T> {
  return merge({ rank: 1, item, left: null, right: null }, heap, compare);
}

interface Job {
  readonly id: number;
  readonly due: number;
}

const WAITING = 50_000;
const byDue: Compare<Job> = (a, b) => a.due - b.due || a.id - b.id;

function schedule(count: number): number {
  let [arrivals, ready] = [new Queue<Job>(), null as Heap<Job>];
  let [seed, checksum] = [1, 0];
  for (let id = 0; id < count; id++) {
    seed = (seed * 48271) % 2147483647;
    arrivals = arrivals.enqueue({ id, due: id + (seed % WAITING) });
    if (arrivals.size < WAITING) continue;
    const [job, rest] = arrivals.dequeue();
    arrivals = rest;
    ready = insert(ready, job, byDue);
    if (id < 2 * WAITING || !ready) continue;
    checksum = (checksum * 31 + ready.item.id) % 1_000_003;
    ready = merge(ready.left, ready.right, byDue);
  }
  return checksum;
}

console.log(schedule(Number(process.argv[2] ?? 200_000)));
