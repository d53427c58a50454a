import type { Space } from "@catalpa/alloc";
import type { RootSource } from "@catalpa/roots";
import type { Collector } from "../collector.js";
import { Hook } from "../layout.js";

/** What a heap offers a layer above it that keeps references of its own. Each member throws once the heap is disposed of. */
export interface Hosting {
  readonly space: Space;
  /** The source stays for as long as the heap. */
  readonly addRootSource: (source: RootSource) => void;
  /** Call it before each use of `space.counts`. It stops a release worker, if there is one, until the next pause. */
  readonly recallWorker: () => void;
}

export class HeapHosting implements Hosting {
  readonly collector: () => Collector;

  constructor(collector: () => Collector) {
    this.collector = collector;
  }

  get space(): Space {
    return this.collector().space;
  }

  readonly addRootSource = (source: RootSource): void => {
    this.collector().roots.set.addSource(source);
    this.collector().addHook(Hook.RootSources);
  };

  readonly recallWorker = (): void => void this.collector().core.recallWorker();
}
