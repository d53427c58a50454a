import { type Mutator, NULL, type Null, type Ref, raw } from "@catalpa/values";
import { CHECKSUM_START, addToChecksum, showChecksum } from "./digest.js";
import { seededRandom } from "./random.js";
import { type TwinWorkload, type WorkloadContext, checkSize, repeat } from "./workload.js";

const SIZE = { meaning: "percent of the objects that survive", default: 30, min: 0, max: 100 };
const BATCHES = 30_000;
const OBJECTS_PER_BATCH = 1000;
/** So many chains of so many objects are live at the end, which is 40 MiB. */
const CHAINS = 65_536;
const CHAIN_LENGTH = 32;
/** A chain is kept at least until so many more have been made, which takes longer than any default nursery. */
const MIN_AGE = CHAINS / 4;

/** One representation of chains, whose links come in two sizes. */
interface Chains<Link> {
  /** Makes a link in front of the chain that is being built, and leaves that chain as it is. */
  make(value: number, isLarge: boolean): Link;
  /** Makes the link the start of that chain. */
  keep(link: Link): void;
  /** Puts that chain in a place, and starts another. Returns the first value of the chain that was there, or 0. */
  store(place: number): number;
}

/** The worst case for promotion in place: survivors are born between objects that die, and die in another order. */
function play<Link>({ make, keep, store }: Chains<Link>, context: WorkloadContext): string {
  const percent = checkSize(context, SIZE);
  const random = seededRandom(1);
  const storedAt = new Int32Array(CHAINS);
  let [kept, stored, checksum] = [0, 0, CHECKSUM_START];
  const choosePlace = (): number => {
    let place = stored;
    while (stored >= CHAINS && stored - storedAt[(place = random(CHAINS))] < MIN_AGE);
    storedAt[place] = stored++;
    return place;
  };
  repeat(context, BATCHES, (batch) => {
    for (let i = 0; i < OBJECTS_PER_BATCH; i++) {
      const link = make(batch + i, (i & 1) === 0);
      if (random(100) >= percent) continue;
      keep(link);
      if (++kept % CHAIN_LENGTH === 0) checksum = addToChecksum(checksum, store(choosePlace()));
    }
  });
  return showChecksum(checksum);
}

const Small = raw.record("Small", [raw.nullable("next"), raw.i32("value"), raw.i32("spare")]);
const Large = raw.record("Large", [raw.nullable("next"), raw.i32("value"), raw.i32("spare"), raw.f64("weight")]);

function playOn(heap: Mutator, context: WorkloadContext): string {
  const { handles, stack } = heap;
  const [small, large] = [Small.on(heap), Large.on(heap)];
  const places: ReturnType<typeof handles.create<Ref>>[] = [];
  const slot = stack.push(NULL);
  let chain: Ref | Null = NULL;
  const chains: Chains<Ref> = {
    make: (value, isLarge) => (isLarge ? large.create(chain, value, 0, 0.5) : small.create(chain, value, 0)),
    keep: (link) => stack.set(slot, (chain = link)),
    store(place: number): number {
      const old = place < places.length ? handles.get(places[place]) : NULL;
      const value = small.is(old) ? small.get.value(old) : large.is(old) ? large.get.value(old) : 0;
      if (old === NULL) places.push(handles.create(chain as Ref));
      else handles.set(places[place], chain as Ref);
      stack.set(slot, (chain = NULL));
      return value;
    },
  };
  try {
    return play(chains, context);
  } finally {
    for (const place of places) handles.release(place);
  }
}

interface PlainLink {
  readonly next: PlainLink | null;
  readonly value: number;
  readonly spare: number;
  readonly weight?: number;
}

function playPlain(context: WorkloadContext): string {
  const places: (PlainLink | null)[] = [];
  let next: PlainLink | null = null;
  const chains: Chains<PlainLink> = {
    make: (value, isLarge) => (isLarge ? { next, value, spare: 0, weight: 0.5 } : { next, value, spare: 0 }),
    keep: (link) => void (next = link),
    store(place: number): number {
      const value = places[place]?.value ?? 0;
      places[place] = next;
      next = null;
      return value;
    },
  };
  return play(chains, context);
}

export const survival: TwinWorkload = {
  name: "survival",
  description: "Allocates 30 million small objects, of which a given share survives the nursery and dies old",
  size: SIZE,
  run: (heap, context) => heap.stack.frame(() => playOn(heap, context)),
  runPlain: playPlain,
};
